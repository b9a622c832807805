package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An entity that Hibernate has enhanced keeps null in each field that it has not loaded, and only
 * its session's interceptor knows better. A copy would give that null, and a merge would store it.
 */
final class EnhancedEntities {
  private static final String INTERCEPTOR = "$$_hibernate_attributeInterceptor";

  private EnhancedEntities() {}

  static @Nullable Field interceptorAmong(List<Field> fields) {
    return fields.stream()
        .filter(field -> field.getName().equals(INTERCEPTOR))
        .findFirst()
        .orElse(null);
  }

  /** Refuses an entity that is not whole. A collection that is not loaded says so itself. */
  static void check(Object entity, ClassShape shape, @Nullable Object interceptor) {
    if (interceptor == null) {
      return;
    }
    String name = shape.type().getName();
    try {
      Class<?> type = interceptor.getClass();
      if (type.getSimpleName().equals("EnhancementAsProxyLazinessInterceptor")) {
        if (!(Boolean) type.getMethod("isInitialized").invoke(interceptor)) {
          throw unloaded("a " + name);
        }
        return;
      }
      Method isLoaded = type.getMethod("isAttributeLoaded", String.class);
      for (Field field : shape.fields()) {
        Object value = ClassShape.get(field, entity);
        if ((value == null || !LibraryTypes.isLazy(value.getClass()))
            && !(Boolean) isLoaded.invoke(interceptor, field.getName())) {
          throw unloaded("the field '" + field.getName() + "' of a " + name);
        }
      }
    } catch (ReflectiveOperationException e) {
      throw new Unconvertible("this Hibernate does not tell whether a " + name + " is loaded", e);
    }
  }

  private static Unconvertible unloaded(String what) {
    return new Unconvertible(
        what
            + " is not loaded, and with Hibernate's bytecode enhancement a copy would have null"
            + " there. Load it in the method, or return a DTO");
  }
}
