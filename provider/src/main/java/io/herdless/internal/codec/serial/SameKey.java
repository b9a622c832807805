package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.Shapes;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a key came through serialization whole. If it did not, another key could have the
 * same bytes. Where a class defines no {@code equals}, every field may tell two keys apart. It also
 * tells, a little less strictly, whether a record in a value came through its constructor.
 */
final class SameKey {
  private static final int MAX_STEPS = 1 << 22;
  private static final int MOST_ULPS = 8;

  private final Classes.Scope scope;

  /** The pairs that are being compared or were found the same, and the order in which they came. */
  private final IdentityHashMap<Object, Object> assumed = new IdentityHashMap<>();

  private final List<Object> trail = new ArrayList<>();
  private int steps;

  private SameKey(Classes.Scope scope) {
    this.scope = scope;
  }

  static boolean holds(Object one, Object other, Classes.Scope scope) {
    return new SameKey(scope).same(one, other);
  }

  static void require(Object key, Object copy, Classes.Scope scope) {
    if (!holds(key, copy, scope)) {
      throw new Unconvertible(
          "a serialized copy of a "
              + key.getClass().getName()
              + " does not equal the original, so another key could have its bytes; use a record, or give the cache a Codec");
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private boolean same(@Nullable Object one, @Nullable Object other) {
    if (one == null || other == null || one == other || ScalarEncoding.isScalar(one)) {
      return Objects.equals(one, other) || (!scope.isKey() && differOnlyInRounding(one, other));
    } else if (assumed.get(one) == other) {
      return true;
    } else if (++steps > MAX_STEPS) {
      throw new Unconvertible("it is too intricate to be a key; use its id");
    }
    int mark = trail.size();
    assumed.put(one, other);
    trail.add(one);
    if (sameContents(one, other) && sameState(one, other)) {
      return true;
    }
    while (trail.size() > mark) {
      assumed.remove(trail.remove(trail.size() - 1));
    }
    return false;
  }

  private boolean sameContents(Object one, Object other) {
    if (one instanceof Object[] array) {
      return other instanceof Object[] second
          && sameInOrder(Arrays.asList(array), Arrays.asList(second));
    } else if (one instanceof Map<?, ?> map) {
      return other instanceof Map<?, ?> second && sameInAnyOrder(map.entrySet(), second.entrySet());
    } else if (one instanceof Set<?> set) {
      return other instanceof Set<?> second && sameInAnyOrder(set, second);
    }
    Collection<?> contents = JdkTypes.contents(one);
    Collection<?> second = contents == null ? null : JdkTypes.contents(other);
    return contents == null || (second != null && sameInOrder(contents, second));
  }

  private boolean sameState(Object one, Object other) {
    Class<?> type = one.getClass();
    if (type.isArray()) {
      return one instanceof Object[]
          || Objects.deepEquals(one, other)
          || (!scope.isKey()
              && type == other.getClass()
              && sameInOrder(itemsOf(one), itemsOf(other)));
    } else if (JdkTypes.contents(one) != null && !scope.isMoreThanItsContents(type)) {
      return true;
    } else if (JdkTypes.isJdk(type) || one instanceof Enum) {
      // One with no equals, such as a StringBuilder, serializes all that it has.
      return JdkTypes.overrides(type, "equals", Object.class)
          ? one.equals(other)
          : type == other.getClass();
    }
    ClassShape shape = scope.classShape(type);
    boolean judgesItself = shape.definesEquals() && !type.isRecord();
    if (judgesItself && (shape.hasHooks() || !shape.isOpen() || !scope.allows(type))) {
      return one.equals(other);
    } else if (type != other.getClass() || (judgesItself && !one.equals(other))) {
      return false;
    }
    // An equals that ignores an inherited id must not leave the loader without it.
    return !shape.isOpen()
        || shape.fields().stream()
            .filter(field -> !judgesItself || !ClassShape.isTransient(field))
            .filter(field -> !isOnlyRemembered(field, other, judgesItself))
            .allMatch(field -> same(shape.state(field, one), shape.state(field, other)));
  }

  /** A value may have filled a field in on first use, which a constructor's copy has yet to do. */
  private boolean isOnlyRemembered(Field field, Object copy, boolean isEqual) {
    return !scope.isKey()
        && (isEqual || ClassShape.isTransient(field))
        && ClassShape.get(field, copy) == null;
  }

  /** A constructor that scales numbers to a sum of one may move their last digits each time. */
  private static boolean differOnlyInRounding(@Nullable Object one, @Nullable Object other) {
    if (one instanceof Double a && other instanceof Double b) {
      return Math.abs(a - b) <= MOST_ULPS * Math.ulp(a) && Double.isFinite(a);
    }
    return one instanceof Float a
        && other instanceof Float b
        && Math.abs(a - b) <= MOST_ULPS * Math.ulp(a)
        && Float.isFinite(a);
  }

  private static List<Object> itemsOf(Object array) {
    return IntStream.range(0, Array.getLength(array)).mapToObj(i -> Array.get(array, i)).toList();
  }

  private boolean sameInOrder(Collection<?> items, Collection<?> others) {
    Iterator<?> each = others.iterator();
    return items.size() == others.size()
        && items.stream().allMatch(item -> same(item, each.next()));
  }

  private boolean sameInAnyOrder(Collection<?> items, Collection<?> others) {
    // Members that are equal are likely to be the same, and are found at once.
    Map<@Nullable Object, @Nullable Object> byEquals = new HashMap<>();
    others.forEach(other -> byEquals.put(indexOf(other), other));
    return items.size() == others.size()
        && items.stream()
            .allMatch(
                item ->
                    (byEquals.containsKey(indexOf(item)) && same(item, byEquals.get(indexOf(item))))
                        || others.stream().anyMatch(other -> same(item, other)));
  }

  /**
   * A map hashed only its keys. To hash a value could load an association, or never end. A member
   * that equals only itself is found by its plain fields.
   */
  private @Nullable Object indexOf(@Nullable Object member) {
    Object key = member instanceof Map.Entry<?, ?> entry ? entry.getKey() : member;
    ClassShape shape =
        key != null && Shapes.hasShape(key) ? scope.classShape(key.getClass()) : null;
    return key == null || shape == null || shape.definesEquals() || !shape.isOpen()
        ? key
        : shape.fields().stream()
            .map(field -> shape.state(field, key))
            .filter(value -> value != null && ScalarEncoding.isScalar(value))
            .toList();
  }
}
