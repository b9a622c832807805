package io.herdless.internal.codec.types;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Answers the calls on a copy of a projection.
 *
 * <p>A copy equals only itself, as Spring Data's projections do. If it were compared by its values,
 * a set with two like rows would lose one of them.
 */
final class ProjectionCopy implements InvocationHandler {
  private static final Object[] NO_ARGUMENTS = {};

  final @Nullable String text;
  final @Nullable Object target;
  final @Nullable String @Nullable [] failures;
  final @Nullable Object[] values;
  private final ProjectionShape shape;

  ProjectionCopy(
      ProjectionShape shape,
      @Nullable String text,
      @Nullable Object target,
      @Nullable String @Nullable [] failures,
      @Nullable Object[] values) {
    this.shape = shape;
    this.text = text;
    this.target = target;
    this.failures = failures;
    this.values = values;
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] given)
      throws Throwable {
    Object[] arguments = given == null ? NO_ARGUMENTS : given;
    String name = method.getName();
    if (arguments.length == 0 && ProjectionShape.isOfEveryProjection(method)) {
      return describe(proxy, method);
    } else if (method.isDefault()) {
      return (Object) shape.bodyOf(method).invokeExact(proxy, arguments);
    } else if (arguments.length == 0) {
      int index = shape.indexOf(name);
      if (index < 0) {
        throw noAccessor(method);
      }
      return get(index);
    } else if (method.getDeclaringClass() == Object.class) {
      return proxy == arguments[0];
    }
    int index = arguments.length == 1 && name.startsWith("set") ? indexOfSetter(name) : -1;
    if (index >= 0) {
      values[index] = arguments[0];
    }
    if (target != null) {
      try {
        var unused = method.trySetAccessible();
        return method.invoke(shape.project(target), arguments);
      } catch (InvocationTargetException e) {
        throw e.getTargetException();
      }
    } else if (index < 0) {
      throw noAccessor(method);
    }
    return null;
  }

  private @Nullable Object get(int index) {
    if (failures != null && failures[index] != null) {
      throw new IllegalStateException(
          shape.describe(index) + " failed when its result was cached: " + failures[index]);
    }
    // Spring Data fills a new collection at each call, which its caller is free to change.
    return JdkTypes.shallowCopy(values[index]);
  }

  private int indexOfSetter(String name) {
    String property = name.substring("set".length());
    return Math.max(shape.indexOf("get" + property), shape.indexOf("is" + property));
  }

  private Object describe(Object proxy, Method method) {
    return switch (method.getName()) {
      case "hashCode" -> System.identityHashCode(proxy);
      case "toString" -> text != null ? text : shape.type().getSimpleName() + properties();
      case "getTarget" -> target != null ? target : properties();
      case "getTargetClass", "getDecoratedClass" ->
          target != null ? target.getClass() : LinkedHashMap.class;
      default -> throw noAccessor(method);
    };
  }

  private Map<String, @Nullable Object> properties() {
    Map<String, @Nullable Object> properties = new LinkedHashMap<>();
    for (int i = 0; i < values.length; i++) {
      properties.put(shape.propertyOf(i), values[i]);
    }
    return properties;
  }

  private static IllegalStateException noAccessor(Method method) {
    return new IllegalStateException(method + " is no accessor of the projection");
  }
}
