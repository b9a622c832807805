package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.KeptHash;
import io.herdless.internal.codec.types.Shapes;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Mends the sets and maps of one copy. Inside a cycle a member may be hashed or compared before all
 * its fields are set, and is then not found.
 */
public final class Rehash {
  /** A map's parts alternate key and value. */
  private record Filled(Object container, List<@Nullable Object> parts) {}

  private final Shapes shapes;
  private final List<Filled> filled = new ArrayList<>();
  private final List<Runnable> renewals = new ArrayList<>();

  public Rehash(Shapes shapes) {
    this.shapes = shapes;
  }

  /** Takes note of an object whose fields are set, before anything hashes it. */
  public void finished(Object object) {
    ClassShape shape = Shapes.hasShape(object) ? shapes.ofClass(object.getClass()) : null;
    if (shape != null && shape.keptHash().exists()) {
      KeptHash hash = shape.keptHash();
      hash.renew(object, shapes);
      renewals.add(() -> hash.renew(object, shapes));
    }
  }

  /** Fills a set or map as well as can be done for now. */
  public void fill(Object container, List<@Nullable Object> parts) {
    Filled one = new Filled(container, parts);
    filled.add(one);
    try {
      fill(one);
    } catch (RuntimeException fieldNotYetSet) {
      // It is filled again at the end, where this fails for good.
    }
  }

  /**
   * Fills again each that lacks a member, once the whole copy is made.
   *
   * @param beforeHashing sees each part first
   * @return whether there was anything to mend
   */
  public boolean settle(Consumer<@Nullable Object> beforeHashing) {
    renewals.forEach(Runnable::run);
    boolean any = !renewals.isEmpty();
    for (Filled one : filled) {
      one.parts.forEach(beforeHashing);
      if (!findsAll(one)) {
        fill(one);
        any = true;
      }
    }
    return any;
  }

  private static boolean findsAll(Filled filled) {
    Collection<?> keys =
        filled.container instanceof Map<?, ?> entries
            ? entries.keySet()
            : (Collection<?>) filled.container;
    int step = filled.container instanceof Map ? 2 : 1;
    if (keys.size() * step != filled.parts.size()) {
      return false;
    }
    for (int i = 0; i < filled.parts.size(); i += step) {
      if (!keys.contains(filled.parts.get(i))) {
        return false;
      }
    }
    return true;
  }

  @SuppressWarnings("unchecked") // It was made for any objects.
  private static void fill(Filled filled) {
    if (filled.container instanceof Map) {
      Map<@Nullable Object, @Nullable Object> map =
          (Map<@Nullable Object, @Nullable Object>) filled.container;
      map.clear();
      for (Iterator<@Nullable Object> each = filled.parts.iterator(); each.hasNext(); ) {
        map.put(each.next(), each.next());
      }
    } else {
      Set<@Nullable Object> set = (Set<@Nullable Object>) filled.container;
      set.clear();
      set.addAll(filled.parts);
    }
  }
}
