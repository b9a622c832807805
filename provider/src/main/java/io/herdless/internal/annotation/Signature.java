package io.herdless.internal.annotation;

import io.herdless.internal.codec.types.Generics;
import io.herdless.internal.method.Site;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The types that a cached method declares.
 *
 * @param owner the bean's class, which may bind the variables of an inherited method
 * @param parameters those that its callers give
 * @param result what is cached: a future's or a publisher's content, or else all of the result
 */
public record Signature(Method method, Class<?> owner, List<Type> parameters, Type result) {
  /**
   * Reads a method.
   *
   * @param isPublisher tells the types, other than futures, whose content is cached
   * @param isSuspending whether its last parameter is Kotlin's own, and has its result
   */
  public static Signature of(
      Method method, Class<?> owner, Predicate<Class<?>> isPublisher, boolean isSuspending) {
    try {
      List<Type> all = List.of(method.getGenericParameterTypes());
      int given = all.size() - (isSuspending ? 1 : 0);
      Type type = isSuspending ? contentOf(all.get(given)) : method.getGenericReturnType();
      Class<?> raw = Generics.rawClass(type, owner);
      Type result = Site.isFuture(raw) || isPublisher.test(raw) ? contentOf(type) : type;
      return new Signature(method, owner, all.subList(0, given), result);
    } catch (LinkageError | TypeNotPresentException namesAnAbsentLibrary) {
      return new Signature(method, owner, List.of(), Object.class);
    }
  }

  /** The same method as its exception cache sees it. */
  public Signature ofFailures() {
    return new Signature(method, owner, parameters, Throwable.class);
  }

  public String name() {
    return method.getDeclaringClass().getName() + "." + method.getName();
  }

  /** Every class that the parameters and the result name, with their type arguments. */
  public Set<Class<?>> classes() {
    Set<Class<?>> classes = new HashSet<>();
    try {
      classes.addAll(Generics.classesIn(result, owner));
      parameters.forEach(parameter -> classes.addAll(Generics.classesIn(parameter, owner)));
    } catch (LinkageError | TypeNotPresentException absent) {
      // It names an optional dependency that is not here, so no call can have that type either.
    }
    return classes;
  }

  private static Type contentOf(Type wrapper) {
    Type content =
        wrapper instanceof ParameterizedType generic
            ? generic.getActualTypeArguments()[0]
            : Object.class;
    return content instanceof WildcardType wildcard && wildcard.getLowerBounds().length > 0
        ? wildcard.getLowerBounds()[0]
        : content;
  }
}
