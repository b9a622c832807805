package io.herdless.cdi;

import io.herdless.internal.annotation.AnnotatedMethods;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.interceptor.AroundInvoke;
import java.lang.annotation.Annotation;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheResolverFactory;

/** Warns of what an application may count on to keep its callers apart, and that does not. */
record Surprises(BeanManager manager, AnnotatedMethods methods) {
  void report(Map<Bean<?>, AnnotatedType<?>> beans) {
    beans.forEach(
        (bean, type) ->
            insideTheCache(bean, type)
                .distinct()
                .forEach(
                    inner ->
                        warn(
                            inner.getName()
                                + " runs inside the cache of "
                                + bean.getBeanClass().getName()
                                + ". A hit skips it, and all callers get what it gave the first."
                                + " If it depends on the caller, move the cached method to another bean")));
    if (!beans.isEmpty()) {
      Stream.of(CacheKeyGenerator.class, CacheResolverFactory.class).forEach(this::reportUnused);
    }
  }

  /** CDI puts these after every interceptor that has a priority. */
  private Stream<Class<?>> insideTheCache(Bean<?> bean, AnnotatedType<?> type) {
    Annotation[] qualifiers = bean.getQualifiers().toArray(Annotation[]::new);
    Stream<Class<?>> decorators =
        manager.resolveDecorators(bean.getTypes(), qualifiers).stream().map(Bean::getBeanClass);
    Stream<Class<?>> own =
        type.getMethods().stream()
            .filter(method -> method.isAnnotationPresent(AroundInvoke.class))
            .map(method -> method.getJavaMember().getDeclaringClass());
    return Stream.concat(decorators, own);
  }

  private void reportUnused(Class<?> kind) {
    for (Bean<?> bean : manager.getBeans(kind)) {
      List<Class<?>> own = Beans.implementations(bean, kind);
      if (!own.isEmpty() && own.stream().noneMatch(methods::names)) {
        warn(
            own.get(0).getName()
                + " is not used, since no annotation names it. To use it for all methods, have a producer whose type is "
                + kind.getSimpleName());
      }
    }
  }

  private void warn(String message) {
    methods.transactions().warn(message);
  }
}
