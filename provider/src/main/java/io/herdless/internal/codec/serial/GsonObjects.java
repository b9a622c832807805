package io.herdless.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Takes Gson's {@code JsonObject} apart, and builds it again. Its map has another class serialized
 * in its place, which its field then cannot hold. The parts are the class, and each name and value.
 */
public final class GsonObjects {
  private GsonObjects() {}

  public static boolean isOne(Class<?> type) {
    return type.getName().equals("com.google.gson.JsonObject");
  }

  static List<Object> takeApart(Object object) {
    List<Object> parts = new ArrayList<>(List.of(object.getClass()));
    try {
      for (Object member : (Set<?>) object.getClass().getMethod("entrySet").invoke(object)) {
        Map.Entry<?, ?> entry = (Map.Entry<?, ?>) member;
        parts.addAll(List.of(entry.getKey(), entry.getValue()));
      }
      return parts;
    } catch (ReflectiveOperationException e) {
      throw unknown(e);
    }
  }

  static Object build(List<?> parts) {
    if (!(parts.get(0) instanceof Class<?> type) || !isOne(type)) {
      throw new Unconvertible("a JsonObject in the bytes is of another class");
    }
    try {
      Object object = type.getConstructor().newInstance();
      Method add = type.getMethod("add", String.class, requireNonNull(type.getSuperclass()));
      for (int i = 1; i < parts.size(); i += 2) {
        add.invoke(object, parts.get(i), parts.get(i + 1));
      }
      return object;
    } catch (ReflectiveOperationException e) {
      throw unknown(e);
    }
  }

  private static Unconvertible unknown(ReflectiveOperationException e) {
    return new Unconvertible("this version of Gson is unknown; give the cache a Codec", e);
  }
}
