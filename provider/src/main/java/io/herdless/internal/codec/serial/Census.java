package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.plain.ScalarEncoding;
import io.herdless.internal.codec.types.ClassShape;
import io.herdless.internal.codec.types.Classes;
import io.herdless.internal.codec.types.JdkTypes;
import io.herdless.internal.codec.types.LibraryTypes;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Sums up, on one side of Java serialization, the two things that it loses in silence: fields that
 * are inherited from a class that is not Serializable, and members of a set or map that were hashed
 * inside a cycle, before their fields were set.
 */
public final class Census {
  private static final int DIGEST_DEPTH = 4;

  /** Keeps an object whose digest is zero apart from null. */
  private static final long PRESENT = 1L << 40;

  private final List<Object> heirs = new ArrayList<>(0);
  private final List<Collection<?>> hashed = new ArrayList<>(0);
  private long members;

  /**
   * Whether the copy, whose reading the other census saw, lost nothing of what this one saw
   * written.
   */
  public boolean survivesIn(Census copy, Classes.Scope scope) {
    return copy.members >= members
        && copy.findsEveryMember()
        && digestOfHeirs(scope) == copy.digestOfHeirs(scope);
  }

  public boolean findsEveryMember() {
    return hashed.stream().allMatch(keys -> keys.containsAll(Arrays.asList(keys.toArray())));
  }

  /** Whether one look shows that a copy would lack something that this object inherits. */
  static boolean losesInherited(ClassShape shape, Object object) {
    if (shape.inherited().isEmpty() || !shape.isOpen()) {
      return false;
    }
    Object fresh = shape.allocate();
    return shape.inherited().stream()
        .anyMatch(
            field -> {
              Object value = ClassShape.get(field, object);
              return value != null
                  && ScalarEncoding.isScalar(value)
                  && !value.equals(ClassShape.get(field, fresh));
            });
  }

  /** Returns what forgets all that is noted from now on. */
  Runnable mark() {
    int heirsBefore = heirs.size();
    int hashedBefore = hashed.size();
    long membersBefore = members;
    return () -> {
      heirs.subList(heirsBefore, heirs.size()).clear();
      hashed.subList(hashedBefore, hashed.size()).clear();
      members = membersBefore;
    };
  }

  void note(Object object, Classes.Scope scope) {
    Class<?> type = object.getClass();
    if (object instanceof HashSet
        || object instanceof HashMap
        || object instanceof Hashtable
        || object instanceof ConcurrentHashMap) {
      members += noteKeys(object);
    } else if (JdkTypes.isImmutableCollection(object) && !(object instanceof List)) {
      noteKeys(object);
    }
    if (!JdkTypes.isJdk(type)
        && !type.isArray()
        && object instanceof Serializable
        && !(object instanceof Enum)) {
      ClassShape shape = scope.classShape(type);
      if (!shape.inherited().isEmpty() && shape.isOpen() && !shape.isReplaced()) {
        heirs.add(object);
      }
    }
  }

  private int noteKeys(Object container) {
    Collection<?> keys =
        container instanceof Map<?, ?> map ? map.keySet() : (Collection<?>) container;
    for (Object key : keys) {
      if (key != null && !ScalarEncoding.isScalar(key)) {
        hashed.add(keys);
        return keys.size();
      }
    }
    return 0;
  }

  private long digestOfHeirs(Classes.Scope scope) {
    return heirs.stream()
        .mapToLong(heir -> digest(heir, scope.classShape(heir.getClass()).inherited(), scope, 0))
        .sum();
  }

  private static long digest(Object object, List<Field> fields, Classes.Scope scope, int depth) {
    return digestAll(
        fields.stream().map(field -> ClassShape.get(field, object)).toList(), true, scope, depth);
  }

  private static long digestAll(
      Collection<?> items, boolean ordered, Classes.Scope scope, int depth) {
    long sum = items.size();
    for (Object item : items) {
      long one =
          item == null ? 0 : (digest(item, scope, depth + 1) + PRESENT) * 0x9E3779B97F4A7C15L;
      sum = (ordered ? sum * 31 : sum) + (one ^ (one >>> 29));
    }
    return sum;
  }

  /** What cannot be looked into counts as changed. A lock or a logger counts by its class alone. */
  private static long digest(Object object, Classes.Scope scope, int depth) {
    Class<?> type = object.getClass();
    if (depth > DIGEST_DEPTH || LibraryTypes.isLazy(type)) {
      return ThreadLocalRandom.current().nextLong();
    }
    Collection<?> contents =
        object instanceof Object[] array ? Arrays.asList(array) : JdkTypes.contents(object);
    if (contents != null) {
      return digestAll(contents, !(object instanceof Set || object instanceof Map), scope, depth);
    } else if (type.isArray()) {
      return Arrays.deepHashCode(new Object[] {object});
    } else if (object instanceof Number
        || object instanceof CharSequence
        || object instanceof AtomicBoolean
        || object instanceof Enum) {
      return object
          .toString()
          .chars()
          .asLongStream()
          .reduce(1, (sum, next) -> sum * 1_000_003 + next);
    } else if (!JdkTypes.isJdk(type)
        && !type.isHidden()
        && scope.allows(type)
        && scope.classShape(type).isOpen()) {
      return digest(object, scope.classShape(type).fields(), scope, depth);
    }
    return JdkTypes.overrides(type, "hashCode") ? object.hashCode() : type.getName().hashCode();
  }
}
