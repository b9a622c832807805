package io.herdless.spring.call;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Looks into libraries that the starter does not depend on. Null means that it could not, which
 * each caller takes in the safe way.
 */
public final class Reflection {
  private Reflection() {}

  /** Calls each of some methods with no arguments on the result of the one before. */
  public static @Nullable Object call(@Nullable Object target, String... names) {
    try {
      for (String name : names) {
        Method method = target == null ? null : methodOf(target.getClass(), name);
        if (method == null || target == null) {
          return null;
        }
        ReflectionUtils.makeAccessible(method);
        target = method.invoke(target);
      }
      return target;
    } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
      return null;
    }
  }

  private static @Nullable Method methodOf(Class<?> type, String name) {
    Method open = ClassUtils.getMethodIfAvailable(type, name);
    return open != null ? open : ReflectionUtils.findMethod(type, name);
  }

  /** Reads each of some fields from the value of the one before. */
  public static @Nullable Object field(@Nullable Object target, String... names) {
    try {
      for (String name : names) {
        Field field = target == null ? null : ReflectionUtils.findField(target.getClass(), name);
        if (field == null) {
          return null;
        }
        ReflectionUtils.makeAccessible(field);
        target = field.get(target);
      }
      return target;
    } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
      return null;
    }
  }
}
