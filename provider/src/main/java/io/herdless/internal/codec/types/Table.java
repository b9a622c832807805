package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.plain.ScalarEncoding;
import java.lang.reflect.Method;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A map or set that is not the JDK's. It may travel as its fields, and so with each key in the
 * place that its hash gave it on the node that wrote it. An enum has another hash here.
 *
 * @param keySet null for a set, which is its own keys
 */
public record Table(@Nullable Method keySet, Method contains) {
  /** To find a key may take a walk through all of them. */
  private static final int MOST_KEYS = 1024;

  /** Vavr's maps, among others, have a map's methods without its interface. */
  static @Nullable Table of(Class<?> type) {
    try {
      if (Set.class.isAssignableFrom(type)) {
        return new Table(null, Set.class.getMethod("contains", Object.class));
      }
      Class<?> face = Map.class.isAssignableFrom(type) ? Map.class : type;
      Method keySet = face.getMethod("keySet");
      Method contains = face.getMethod("containsKey", Object.class);
      return keySet.trySetAccessible() && contains.trySetAccessible()
          ? new Table(keySet, contains)
          : null;
    } catch (NoSuchMethodException notATable) {
      return null;
    }
  }

  /**
   * Refuses a decoded table that does not find its own keys.
   *
   * @param beforeHashing sees each key first
   */
  public void check(Object table, Consumer<@Nullable Object> beforeHashing) {
    try {
      if (!((keySet == null ? table : keySet.invoke(table)) instanceof Iterable<?> keys)) {
        return;
      }
      Iterator<?> each = keys.iterator();
      for (int left = MOST_KEYS; left > 0 && each.hasNext(); left--) {
        Object key = each.next();
        if (key != null && !ScalarEncoding.isScalar(key)) {
          beforeHashing.accept(key);
          if (Boolean.FALSE.equals(contains.invoke(table, key))) {
            throw new Unconvertible(
                "a copy of a "
                    + table.getClass().getName()
                    + " does not find its own keys, whose hash is another than it was laid out"
                    + " by. Use one of the JDK's maps or sets there");
          }
        }
      }
    } catch (ReflectiveOperationException | UnsupportedOperationException cannotBeAsked) {
      // A table that does not list its keys gives nothing to judge it by.
    }
  }
}
