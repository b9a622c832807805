package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.LibraryTypes;
import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Walks what an object refers to, to find something in it and say where. */
final class Parts {
  private static final int MAX_STEPS_SHOWN = 12;

  private record Place(Object object, @Nullable Place parent, String step) {}

  private final Classes.Scope scope;
  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Queue<Place> pending = new ArrayDeque<>();

  private Parts(Classes.Scope scope, Object root) {
    this.scope = scope;
    add(root, null, root.getClass().getName().replaceFirst(".*\\.", ""));
  }

  /**
   * The shortest path of fields from the root, such as {@code Order.lines[2].stock}, if one shows.
   */
  static @Nullable String pathTo(Object target, Object root, Classes.Scope scope) {
    List<Place> found = new Parts(scope, root).search(object -> isSame(object, target), 1);
    if (found.isEmpty()) {
      return null;
    }
    List<String> steps = new ArrayList<>();
    for (Place place = found.get(0); place != null; place = place.parent) {
      steps.add(place.step);
    }
    Collections.reverse(steps);
    if (steps.size() > MAX_STEPS_SHOWN) {
      steps.subList(MAX_STEPS_SHOWN / 2, steps.size() - MAX_STEPS_SHOWN / 2).clear();
      steps.add(MAX_STEPS_SHOWN / 2, "..");
    }
    return String.join("", steps);
  }

  @SuppressWarnings("ReferenceEquality")
  private static boolean isSame(Object one, Object other) {
    return one == other;
  }

  /** The outermost objects that pass a test. */
  static List<Object> find(Predicate<Object> wanted, Object root, Classes.Scope scope) {
    return new Parts(scope, root)
        .search(wanted, Integer.MAX_VALUE).stream().map(Place::object).toList();
  }

  private List<Place> search(Predicate<Object> wanted, int most) {
    List<Place> found = new ArrayList<>();
    while (!pending.isEmpty() && found.size() < most) {
      Place place = pending.remove();
      if (wanted.test(place.object)) {
        found.add(place);
      } else {
        expand(place);
      }
    }
    return found;
  }

  private void expand(Place place) {
    Object object = place.object;
    Class<?> type = object.getClass();
    if (object instanceof Object[] array) {
      addAll(Arrays.asList(array), place);
    } else if (!LibraryTypes.isLazy(type)) {
      Collection<?> contents = JdkTypes.contents(object);
      if (contents != null) {
        addAll(contents, place);
      }
    }
    if (!JdkTypes.isJdk(type)
        && !type.isArray()
        && !(object instanceof Enum)
        && !ClassShape.isLive(type)) {
      ClassShape shape = scope.classShape(type);
      for (Field field : shape.isOpen() ? shape.fields() : List.<Field>of()) {
        if (!field.getType().isPrimitive()
            && (!ClassShape.isTransient(field) || !LibraryTypes.isLazy(type))) {
          add(ClassShape.get(field, object), place, "." + field.getName());
        }
      }
    }
  }

  private void addAll(Collection<?> items, Place container) {
    boolean map = container.object instanceof Map;
    int index = 0;
    for (Object item : items) {
      add(
          item,
          container,
          !map ? "[" + index + "]" : (index % 2 == 0 ? ".keys[" : ".values[") + index / 2 + "]");
      index++;
    }
  }

  private void add(@Nullable Object object, @Nullable Place parent, String step) {
    if (object != null && !ScalarEncoding.isScalar(object) && seen.add(object)) {
      pending.add(new Place(object, parent, step));
    }
  }
}
