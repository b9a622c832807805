package io.herdless.spring;

import io.herdless.internal.codec.types.Generics;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;

/**
 * The types that a cached method declares.
 *
 * @param owner the bean's class, which may bind the variables of an inherited method
 */
record Signature(Method method, Class<?> owner) {
  /** A suspending function's last parameter is Kotlin's own. */
  List<Type> parameters() {
    List<Type> all = List.of(method.getGenericParameterTypes());
    return KotlinDetector.isSuspendingFunction(method) ? all.subList(0, all.size() - 1) : all;
  }

  /** What is cached of the result: a future's or a publisher's content, or else all of it. */
  Type result() {
    Type type = method.getGenericReturnType();
    if (KotlinDetector.isSuspendingFunction(method)) {
      type = contentOf(method.getGenericParameterTypes()[method.getParameterCount() - 1]);
    }
    return isAsynchronous(Generics.rawClass(type, owner)) ? contentOf(type) : type;
  }

  /** Every class that the parameters and the result name, with their type arguments. */
  Set<Class<?>> classes() {
    Set<Class<?>> classes = new HashSet<>();
    try {
      classes.addAll(Generics.classesIn(result(), owner));
      parameters().forEach(parameter -> classes.addAll(Generics.classesIn(parameter, owner)));
    } catch (LinkageError | TypeNotPresentException absent) {
      // It names an optional dependency that is not here, so no call can have that type either.
    }
    return classes;
  }

  private static boolean isAsynchronous(Class<?> type) {
    return type == CompletableFuture.class
        || type == CompletionStage.class
        || ReactiveAdapterRegistry.getSharedInstance().getAdapter(type) != null;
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
