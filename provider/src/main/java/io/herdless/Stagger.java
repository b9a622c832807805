package io.herdless;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.net.URI;
import java.time.temporal.TemporalAccessor;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A hash of a key that is the same on every JVM, which {@code hashCode} is not for an enum, or for
 * anything that holds one. Nodes of different releases must agree on it, so it never changes.
 */
final class Stagger {
  /** What lies deeper is left out, which only spreads such keys less well. */
  private static final int MAX_DEPTH = 4;

  private Stagger() {}

  static long of(Object key) {
    return mix(hash(key, 0));
  }

  private static long hash(@Nullable Object object, int depth) {
    if (object == null || depth > MAX_DEPTH) {
      return 0;
    } else if (object instanceof Enum<?> constant) {
      return constant.name().hashCode();
    } else if (object instanceof String
        || object instanceof Long
        || object instanceof Integer
        || object instanceof UUID) {
      return object.hashCode();
    } else if (object instanceof Number
        || object instanceof Character
        || object instanceof Boolean
        || object instanceof TemporalAccessor
        || object instanceof URI
        || object instanceof Locale) {
      return object.toString().hashCode();
    } else if (isMessage(object.getClass())) {
      // Its fields change as it is read, and its text does not.
      return object.toString().hashCode();
    }
    long sum = 0;
    for (Object part : partsOf(object)) {
      sum += mix(hash(part, depth + 1));
    }
    return sum;
  }

  private static boolean isMessage(@Nullable Class<?> type) {
    return type != null
        && (type.getName().equals("com.google.protobuf.AbstractMessage")
            || isMessage(type.getSuperclass()));
  }

  private static Collection<?> partsOf(Object object) {
    if (object instanceof Collection<?> items) {
      return items;
    } else if (object instanceof Map<?, ?> map) {
      return Stream.concat(map.keySet().stream(), map.values().stream()).toList();
    } else if (object instanceof Optional<?> optional) {
      return optional.stream().toList();
    } else if (object.getClass().isArray()) {
      return IntStream.range(0, Array.getLength(object))
          .mapToObj(i -> Array.get(object, i))
          .toList();
    }
    List<@Nullable Object> fields = new ArrayList<>();
    // Whether the JDK's fields can be read depends on a JVM's flags.
    for (Class<?> level = object.getClass();
        level != null && !level.getName().startsWith("java.");
        level = level.getSuperclass()) {
      for (Field field : level.getDeclaredFields()) {
        if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
            && field.trySetAccessible()) {
          fields.add(read(field, object));
        }
      }
    }
    return fields;
  }

  private static @Nullable Object read(Field field, Object object) {
    try {
      return field.get(object);
    } catch (IllegalAccessException e) {
      throw new LinkageError(field.toString(), e);
    }
  }

  private static long mix(long hash) {
    long mixed = (hash + 1) * 0x9E3779B97F4A7C15L;
    mixed = (mixed ^ (mixed >>> 32)) * 0xD6E8FEB86659FD93L;
    return mixed ^ (mixed >>> 32);
  }
}
