package io.herdless.internal.codec.types;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Unconvertible;
import java.lang.annotation.Annotation;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The methods of one interface that Spring Data projects onto. */
final class ProjectionShape {
  static final String TARGET_AWARE = "org.springframework.data.projection.TargetAware";

  private static final String FACTORY =
      "org.springframework.data.projection.SpelAwareProxyProjectionFactory";
  private static final String VALUE = "org.springframework.beans.factory.annotation.Value";
  private static final Pattern QUOTED = Pattern.compile("'[^']*'|\"[^\"]*\"");

  /** With the original's interfaces a copy has its class, so Jackson treats the two alike. */
  private static final List<String> MARKERS =
      List.of(
          TARGET_AWARE,
          "org.springframework.aop.SpringProxy",
          "org.springframework.core.DecoratingProxy");

  private static final Set<String> OF_OBJECT = Set.of("hashCode", "toString");

  private static final ClassValue<ProjectionShape> SHAPES =
      new ClassValue<>() {
        @Override
        protected ProjectionShape computeValue(Class<?> type) {
          return new ProjectionShape(type);
        }
      };

  private final Class<?> type;
  private final Class<?>[] interfaces;
  private final Method getTarget;
  private final List<Method> getters;
  private final List<Class<?>> boxedResults;
  private final List<Method> computed;
  private final Map<String, Integer> indexes = new HashMap<>();
  private final Map<Method, MethodHandle> defaults = new ConcurrentHashMap<>();
  private final String signature;
  private final boolean recursive;
  private final @Nullable String obstacle;

  private ProjectionShape(Class<?> type) {
    this.type = type;
    List<Class<?>> all = new ArrayList<>(List.of(type));
    try {
      for (String marker : MARKERS) {
        all.add(Class.forName(marker, false, type.getClassLoader()));
      }
      getTarget = all.get(1).getMethod("getTarget");
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException(
          "Spring Data is not there to project " + type.getName(), e);
    }
    interfaces = all.toArray(Class<?>[]::new);
    getters = gettersOf(type);
    for (Method getter : getters) {
      var unused = getter.trySetAccessible();
      indexes.put(getter.getName(), indexes.size());
    }
    boxedResults =
        getters.stream()
            .<Class<?>>map(getter -> methodType(getter.getReturnType()).wrap().returnType())
            .toList();
    computed = computedOf(type);
    signature =
        getters.stream()
            .map(getter -> getter.getName() + ":" + getter.getGenericReturnType().getTypeName())
            .collect(Collectors.joining(";"));
    recursive = addNested(type, new HashSet<>()).contains(type);
    obstacle = whyNotCopyable(type);
  }

  /** Throws IllegalArgumentException for what is no interface that Spring Data could project. */
  static ProjectionShape of(Class<?> type) {
    if (!couldBeOne(type)) {
      throw new IllegalArgumentException(type.getName() + " is no interface of a projection");
    }
    return SHAPES.get(type);
  }

  /** The abstract methods that take nothing and give something, one of each name, by name. */
  static List<Method> gettersOf(Class<?> type) {
    Map<String, Method> byName = new HashMap<>();
    for (Method method : type.getMethods()) {
      if (Modifier.isAbstract(method.getModifiers())
          && method.getParameterCount() == 0
          && method.getReturnType() != void.class
          && !isOfEveryProjection(method)) {
        byName.merge(
            method.getName(),
            method,
            (a, b) -> a.getReturnType().isAssignableFrom(b.getReturnType()) ? b : a);
      }
    }
    return byName.values().stream().sorted(Comparator.comparing(Method::getName)).toList();
  }

  /** Whether the method is Object's or a marker's. A property may have the name of a marker's. */
  static boolean isOfEveryProjection(Method method) {
    return OF_OBJECT.contains(method.getName())
        || MARKERS.contains(method.getDeclaringClass().getName());
  }

  /** Why no copy could stand for a projection onto the interface, as a clause; or null. */
  static @Nullable String whyNotCopyable(Class<?> type) {
    return computedOf(type).stream()
        .filter(ProjectionShape::asksABean)
        .map(
            method ->
                "passes the arguments of "
                    + method.getName()
                    + " to a bean, which a copy cannot reach. Call the bean yourself")
        .findFirst()
        .orElse(null);
  }

  @Nullable String whyNotCopyable() {
    return obstacle;
  }

  Class<?> type() {
    return type;
  }

  /** The number of getters. */
  int size() {
    return getters.size();
  }

  /** The names and types of the getters, in the order of their values. */
  String signature() {
    return signature;
  }

  /** Whether an expression takes arguments, so that its answers cannot be known beforehand. */
  boolean needsTarget() {
    return !computed.isEmpty();
  }

  /** Whether the getters can lead to the same interface again. */
  boolean isRecursive() {
    return recursive;
  }

  boolean asksABean(int index) {
    return asksABean(getters.get(index));
  }

  /** The place of a getter's value, or -1. */
  int indexOf(String getter) {
    return indexes.getOrDefault(getter, -1);
  }

  String describe(int index) {
    return type.getName() + "." + getters.get(index).getName();
  }

  String propertyOf(int index) {
    String name = getters.get(index).getName().replaceFirst("^(get|is)(?=\\p{Lu})", "");
    return Character.toLowerCase(name.charAt(0)) + name.substring(1);
  }

  @Nullable Object get(int index, Object projection) throws ReflectiveOperationException {
    return getters.get(index).invoke(projection);
  }

  Object targetOf(Object projection) {
    try {
      return requireNonNull(getTarget.invoke(projection));
    } catch (ReflectiveOperationException e) {
      throw new Unconvertible("a projection onto " + type.getName() + " hides its target", e);
    }
  }

  void check(int index, @Nullable Object value) {
    if (value == null
        ? getters.get(index).getReturnType().isPrimitive()
        : !boxedResults.get(index).isInstance(value)) {
      throw new IllegalArgumentException(
          describe(index)
              + " cannot give "
              + (value == null ? "null" : "a " + value.getClass().getName()));
    }
  }

  Object proxy(InvocationHandler handler) {
    return Proxy.newProxyInstance(type.getClassLoader(), interfaces, handler);
  }

  /** Has Spring Data project a target again. The expressions are this node's own annotations. */
  Object project(Object target) throws ReflectiveOperationException {
    Class<?> factoryClass = Class.forName(FACTORY, true, type.getClassLoader());
    Object factory = factoryClass.getConstructor().newInstance();
    factoryClass
        .getMethod("setBeanClassLoader", ClassLoader.class)
        .invoke(factory, type.getClassLoader());
    return factoryClass
        .getMethod("createProjection", Class.class, Object.class)
        .invoke(factory, type, target);
  }

  /** {@code InvocationHandler.invokeDefault} would fail for an interface that is not public. */
  MethodHandle bodyOf(Method method) throws IllegalAccessException {
    MethodHandle body = defaults.get(method);
    if (body == null) {
      Class<?> owner = method.getDeclaringClass();
      ProjectionShape.class.getModule().addReads(owner.getModule());
      body =
          MethodHandles.privateLookupIn(owner, MethodHandles.lookup())
              .unreflectSpecial(method, owner)
              .asFixedArity()
              .asSpreader(Object[].class, method.getParameterCount())
              .asType(methodType(Object.class, Object.class, Object[].class));
      defaults.put(method, body);
    }
    return body;
  }

  static boolean asksABean(Method method) {
    return QUOTED.matcher(expressionOf(method)).replaceAll("").contains("@");
  }

  static boolean looksBeyondItsRow(Method method) {
    return asksABean(method) || QUOTED.matcher(expressionOf(method)).replaceAll("").contains("T(");
  }

  private static List<Method> computedOf(Class<?> type) {
    return Arrays.stream(type.getMethods())
        .filter(method -> Modifier.isAbstract(method.getModifiers()))
        .filter(method -> method.getParameterCount() > 0 && !expressionOf(method).isEmpty())
        .toList();
  }

  private static String expressionOf(Method method) {
    for (Annotation annotation : method.getAnnotations()) {
      if (annotation.annotationType().getName().equals(VALUE)) {
        try {
          return String.valueOf(annotation.annotationType().getMethod("value").invoke(annotation));
        } catch (ReflectiveOperationException e) {
          throw new IllegalArgumentException(method + " has an unreadable @Value", e);
        }
      }
    }
    return "";
  }

  /** An interface, and those that its getters lead to. */
  static Set<Class<?>> interfacesFrom(Class<?> type) {
    Set<Class<?>> found = new HashSet<>();
    if (couldBeOne(type)) {
      found.add(type);
      addNested(type, found);
    }
    return found;
  }

  private static Set<Class<?>> addNested(Class<?> type, Set<Class<?>> found) {
    for (Method getter : gettersOf(type)) {
      for (Class<?> next : Generics.classesIn(getter.getGenericReturnType(), type)) {
        if (couldBeOne(next) && found.add(next)) {
          addNested(next, found);
        }
      }
    }
    return found;
  }

  private static boolean couldBeOne(Class<?> type) {
    return type.isInterface() && !type.isAnnotation() && !JdkTypes.isJdk(type);
  }
}
