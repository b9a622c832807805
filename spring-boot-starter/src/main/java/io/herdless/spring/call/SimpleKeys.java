package io.herdless.spring.call;

import io.herdless.internal.cache.KeyContents;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;

/**
 * Tells a cache which of the keys that Spring makes of several arguments, or of none, it may look
 * up with no encoding.
 */
final class SimpleKeys {
  private static final Set<String> VALUE_PACKAGES = Set.of("java.lang", "java.time");

  private SimpleKeys() {}

  /** A subclass may add a tenant, say, and a plain key with the same arguments still equals it. */
  static @Nullable KeyContents<Object> contentsFor(Object key) {
    return key.getClass() == SimpleKey.class ? SimpleKeys::valuesOf : null;
  }

  /** The arguments that are not null. The cache itself checks that none of them can change. */
  private static @Nullable List<Object> valuesOf(Object key) {
    if (!(Reflection.field(key, "params") instanceof Object[] arguments)) {
      return null;
    }
    List<Object> values = new ArrayList<>(arguments.length);
    for (Object argument : arguments) {
      if (argument != null) {
        if (!equalsOnlyItsOwnClass(argument)) {
          return null;
        }
        values.add(argument);
      }
    }
    return List.copyOf(values);
  }

  /** A list or a {@code BigDecimal} also equals a subclass that holds more, and is another key. */
  private static boolean equalsOnlyItsOwnClass(Object value) {
    Class<?> type = value.getClass();
    return value instanceof Enum
        || value instanceof UUID
        || (Modifier.isFinal(type.getModifiers())
            && VALUE_PACKAGES.contains(type.getPackageName()));
  }
}
