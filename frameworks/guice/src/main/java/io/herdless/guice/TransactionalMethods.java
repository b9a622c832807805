package io.herdless.guice;

import com.google.inject.ConfigurationException;
import com.google.inject.spi.InjectionPoint;
import com.google.inject.spi.TypeEncounter;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Modifier;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Tells of each transaction that an annotation begins. A cached method may call such a method, and
 * build on a transaction that then rolls back.
 */
final class TransactionalMethods {
  private static final Set<String> ANNOTATIONS =
      Set.of(
          "com.google.inject.persist.Transactional",
          "jakarta.transaction.Transactional",
          "javax.transaction.Transactional");

  private TransactionalMethods() {}

  /** This interceptor runs inside those of {@code bindInterceptor}, and so in the transaction. */
  static void watch(Class<?> type, TypeEncounter<?> encounter, Runnable onBegun) {
    boolean isWholeClass = isTransactional(type);
    if (!(isWholeClass || hasTransactionalMethod(type)) || !canBeSubclassed(type)) {
      return;
    }
    encounter.bindInterceptor(
        method ->
            !method.isSynthetic()
                && method.getDeclaringClass() != Object.class
                && (isWholeClass || isTransactional(method)),
        call -> {
          onBegun.run();
          return call.proceed();
        });
  }

  private static boolean hasTransactionalMethod(Class<?> type) {
    try {
      return Stream.of(type.getDeclaredMethods()).anyMatch(TransactionalMethods::isTransactional)
          || Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
              .anyMatch(TransactionalMethods::hasTransactionalMethod);
    } catch (LinkageError namesAnAbsentLibrary) {
      return false;
    }
  }

  /** Guice would refuse to intercept any other, so its annotation begins no transaction. */
  private static boolean canBeSubclassed(Class<?> type) {
    try {
      return !Modifier.isFinal(type.getModifiers())
          && !Modifier.isPrivate(InjectionPoint.forConstructorOf(type).getMember().getModifiers());
    } catch (ConfigurationException hasNoneToInject) {
      // A binding may name the constructor, as AssistedInject's does.
      return !Modifier.isFinal(type.getModifiers())
          && Stream.of(type.getDeclaredConstructors())
              .anyMatch(constructor -> !Modifier.isPrivate(constructor.getModifiers()));
    }
  }

  private static boolean isTransactional(AnnotatedElement element) {
    return Stream.of(element.getAnnotations())
        .anyMatch(annotation -> ANNOTATIONS.contains(annotation.annotationType().getName()));
  }
}
