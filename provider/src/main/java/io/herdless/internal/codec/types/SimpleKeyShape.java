package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes apart and builds the key that Spring makes of several arguments. It is only a list of them,
 * and as one it is canonical, and spares each hit a round trip through Java serialization.
 */
public final class SimpleKeyShape {
  public static final String CLASS_NAME = "org.springframework.cache.interceptor.SimpleKey";

  private final Field params;
  private final Constructor<?> constructor;

  SimpleKeyShape(Class<?> type) {
    try {
      this.params = type.getDeclaredField("params");
      this.constructor = type.getConstructor(Object[].class);
    } catch (ReflectiveOperationException e) {
      throw unknown(e);
    }
    params.trySetAccessible();
  }

  public List<@Nullable Object> parts(Object key) {
    try {
      return Arrays.asList((Object[]) params.get(key));
    } catch (ReflectiveOperationException e) {
      throw unknown(e);
    }
  }

  public Object build(List<@Nullable Object> parts) {
    try {
      return constructor.newInstance((Object) parts.toArray());
    } catch (ReflectiveOperationException e) {
      throw unknown(e);
    }
  }

  private static Unconvertible unknown(ReflectiveOperationException e) {
    return new Unconvertible(
        "this version of " + CLASS_NAME + " is unknown; give the cache a Codec", e);
  }
}
