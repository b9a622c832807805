package io.herdless.internal.codec.types;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Takes apart, and builds again, one of Spring Data's interface projections.
 *
 * <p>The original is a proxy that asks an entity or a row at each call, and may ask beans and the
 * database too. A peer has none of those, so what travels is the answer of each getter.
 *
 * <p>The parts are the interface, its {@linkplain ProjectionShape#signature signature}, the text of
 * {@code toString} or null, the target or null, the getters' failures or null, and then one value
 * for each getter.
 */
public final class Projection {
  private static final int FIRST_VALUE = 5;

  /**
   * What a getter throws because of the row, and so would throw again. Any other failure may pass,
   * as a lost connection does, and must not be kept. So may any failure of a bean's.
   */
  private static final Set<String> LASTING_FAILURES =
      Set.of(
          "java.lang.ArithmeticException",
          "java.lang.ArrayIndexOutOfBoundsException",
          "java.lang.IllegalAccessError",
          "java.lang.IndexOutOfBoundsException",
          "java.lang.NumberFormatException",
          "java.lang.StringIndexOutOfBoundsException",
          "java.util.NoSuchElementException",
          "java.lang.NullPointerException",
          "java.lang.UnsupportedOperationException",
          "org.hibernate.LazyInitializationException",
          "org.springframework.aop.AopInvocationException",
          "org.springframework.beans.NotReadablePropertyException",
          "org.springframework.expression.spel.SpelEvaluationException");

  private Projection() {}

  /** Whether this is a projection, be it Spring Data's own or one that was built here. */
  public static boolean isOne(Object object) {
    if (!(object instanceof Proxy)) {
      return false;
    }
    Class<?>[] interfaces = object.getClass().getInterfaces();
    return interfaces.length > 1 && interfaces[1].getName().equals(ProjectionShape.TARGET_AWARE);
  }

  /**
   * The getters that ask a bean or a static method, in an interface and in those that it leads to.
   */
  public static List<String> gettersThatAskBeans(Class<?> type) {
    return ProjectionShape.interfacesFrom(type).stream()
        .flatMap(
            view ->
                ProjectionShape.gettersOf(view).stream()
                    .filter(ProjectionShape::looksBeyondItsRow)
                    .map(getter -> view.getName() + "." + getter.getName()))
        .toList();
  }

  /** Calls every getter. Some of the parts may be null. */
  public static @Nullable Object[] takeApart(Object projection) {
    ProjectionShape shape = shapeOf(projection);
    ProjectionCopy copy;
    if (Proxy.getInvocationHandler(projection) instanceof ProjectionCopy known) {
      copy = known;
    } else {
      String obstacle = shape.whyNotCopyable();
      if (obstacle != null) {
        throw new Unconvertible(shape.type().getName() + " " + obstacle);
      } else if (shape.isRecursive()) {
        requireEnd(projection, new IdentityHashMap<>());
      }
      copy = read(projection, shape);
    }
    @Nullable Object[] parts = new Object[FIRST_VALUE + shape.size()];
    parts[0] = shape.type();
    parts[1] = shape.signature();
    parts[2] = copy.text;
    parts[3] = copy.target;
    parts[4] = copy.failures;
    System.arraycopy(copy.values, 0, parts, FIRST_VALUE, shape.size());
    return parts;
  }

  /**
   * Builds a projection from parts that a peer may have sent.
   *
   * @throws IllegalArgumentException if they are not those of an interface as this node has it
   */
  public static Object build(@Nullable Object[] parts) {
    if (parts.length < FIRST_VALUE || !(parts[0] instanceof Class<?> type)) {
      throw new IllegalArgumentException("a projection lacks its interface");
    }
    ProjectionShape shape = ProjectionShape.of(type);
    if (!shape.signature().equals(parts[1]) || parts.length != FIRST_VALUE + shape.size()) {
      throw new IllegalArgumentException(
          type.getName() + " has other getters on the node that wrote it");
    }
    @Nullable String[] failures = optional(parts[4], String[].class);
    if ((failures != null && failures.length != shape.size())
        || (parts[3] != null) != shape.needsTarget()) {
      throw new IllegalArgumentException("a projection has parts that its interface has not");
    }
    @Nullable Object[] values = Arrays.copyOfRange(parts, FIRST_VALUE, parts.length);
    for (int i = 0; i < values.length; i++) {
      if (failures == null || failures[i] == null) {
        shape.check(i, values[i]);
      }
    }
    return shape.proxy(
        new ProjectionCopy(shape, optional(parts[2], String.class), parts[3], failures, values));
  }

  private static <T> @Nullable T optional(@Nullable Object part, Class<T> type) {
    if (part != null && !type.isInstance(part)) {
      throw new IllegalArgumentException("a part of a projection is no " + type.getSimpleName());
    }
    return type.cast(part);
  }

  private static ProjectionShape shapeOf(Object projection) {
    return ProjectionShape.of(projection.getClass().getInterfaces()[0]);
  }

  private static ProjectionCopy read(Object projection, ProjectionShape shape) {
    @Nullable Object[] values = new Object[shape.size()];
    @Nullable String[] failures = null;
    for (int i = 0; i < values.length; i++) {
      try {
        values[i] = shape.get(i, projection);
      } catch (ReflectiveOperationException e) {
        Throwable cause = e;
        while (cause.getCause() != null) {
          cause = cause.getCause();
        }
        if (shape.asksABean(i) || !LASTING_FAILURES.contains(cause.getClass().getName())) {
          throw new Unconvertible(
              shape.describe(i) + " failed with " + Unconvertible.printable(cause.toString()), e);
        }
        failures = failures == null ? new String[values.length] : failures;
        failures[i] = cause.toString();
      }
    }
    Object target = shape.targetOf(projection);
    return new ProjectionCopy(
        shape,
        ProjectionTarget.textOf(target),
        shape.needsTarget() ? ProjectionTarget.detached(target) : null,
        failures,
        values);
  }

  /**
   * Each call of a getter makes new projections, so a parent and child that show each other are not
   * a cycle that a writer would see, but a tree with no end.
   */
  private static void requireEnd(@Nullable Object value, Map<Object, Class<?>> path) {
    if (value == null || LibraryTypes.isLazy(value.getClass())) {
      return;
    } else if (!isOne(value)) {
      Collection<?> members =
          value instanceof Object[] array ? Arrays.asList(array) : JdkTypes.contents(value);
      (members == null ? List.of() : members).forEach(member -> requireEnd(member, path));
      return;
    }
    ProjectionShape shape = shapeOf(value);
    Object target = shape.targetOf(value);
    Class<?> above = path.putIfAbsent(target, shape.type());
    if (above == shape.type()) {
      throw new Unconvertible(
          "the getters of "
              + shape.type().getName()
              + " lead back to the same row without end. Leave the way back out of the interface");
    }
    for (int i = 0; i < shape.size(); i++) {
      try {
        requireEnd(shape.get(i, value), path);
      } catch (ReflectiveOperationException leadsNowhere) {
        // The failure is judged when this projection is read.
      }
    }
    if (above == null) {
      path.remove(target);
    }
  }
}
