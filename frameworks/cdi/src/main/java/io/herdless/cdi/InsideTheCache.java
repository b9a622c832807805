package io.herdless.cdi;

import jakarta.enterprise.inject.spi.AnnotatedMethod;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.Decorator;
import jakarta.enterprise.inject.spi.InterceptionType;
import jakarta.enterprise.inject.spi.Interceptor;
import jakarta.interceptor.AroundInvoke;
import java.lang.annotation.Annotation;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/**
 * Finds what CDI runs after every interceptor that has a priority, and so between a cache and its
 * method. An extension's bean manager does not resolve what another archive's {@code beans.xml}
 * enables, so those are matched here.
 *
 * @param enabled the interceptors and decorators of all archives
 * @param ordered the classes of those that are enabled for the whole application, in their order
 */
record InsideTheCache(BeanManager manager, Collection<Bean<?>> enabled, List<Class<?>> ordered) {
  Stream<Class<?>> of(Bean<?> bean, AnnotatedType<?> type) {
    Annotation[] qualifiers = bean.getQualifiers().toArray(Annotation[]::new);
    Stream<Class<?>> others =
        Stream.<Bean<?>>concat(
                manager.resolveDecorators(bean.getTypes(), qualifiers).stream(),
                enabled.stream().filter(each -> decorates(each, bean) || intercepts(each, type)))
            .map(Bean::getBeanClass);
    Stream<Class<?>> own =
        type.getMethods().stream()
            .filter(method -> method.isAnnotationPresent(AroundInvoke.class))
            .map(method -> method.getJavaMember().getDeclaringClass());
    return Stream.concat(others, own).distinct();
  }

  /** It ignores type arguments, since a needless warning costs less than a missing one. */
  private boolean decorates(Bean<?> other, Bean<?> bean) {
    return other instanceof Decorator<?> decorator
        && !ordered.contains(decorator.getBeanClass())
        && bean.getTypes().stream()
            .anyMatch(type -> raw(type).equals(raw(decorator.getDelegateType())))
        && hasAll(
            bean.getQualifiers(),
            decorator.getDelegateQualifiers(),
            manager::areQualifiersEquivalent);
  }

  private boolean intercepts(Bean<?> other, AnnotatedType<?> type) {
    int place = ordered.indexOf(other.getBeanClass());
    return other instanceof Interceptor<?> interceptor
        && (place < 0 || place > ordered.indexOf(CachingInterceptor.class))
        && interceptor.intercepts(InterceptionType.AROUND_INVOKE)
        && type.getMethods().stream()
            .filter(method -> method.isAnnotationPresent(Cached.class))
            .anyMatch(
                method ->
                    hasAll(
                        bindingsOf(method, type),
                        interceptor.getInterceptorBindings(),
                        manager::areInterceptorBindingsEquivalent));
  }

  private Set<Annotation> bindingsOf(AnnotatedMethod<?> method, AnnotatedType<?> type) {
    Set<Annotation> all = new HashSet<>();
    addWithImplied(method.getAnnotations(), all);
    addWithImplied(type.getAnnotations(), all);
    return all;
  }

  private void addWithImplied(Set<Annotation> annotations, Set<Annotation> all) {
    for (Annotation annotation : annotations) {
      Class<? extends Annotation> type = annotation.annotationType();
      if (!all.add(annotation)) {
        continue;
      }
      if (manager.isStereotype(type)) {
        addWithImplied(manager.getStereotypeDefinition(type), all);
      } else if (manager.isInterceptorBinding(type)) {
        addWithImplied(manager.getInterceptorBindingDefinition(type), all);
      }
    }
  }

  private static boolean hasAll(
      Set<Annotation> present, Set<Annotation> wanted, BiPredicate<Annotation, Annotation> isSame) {
    return wanted.stream()
        .allMatch(
            one ->
                present.stream()
                    .anyMatch(
                        other ->
                            one.annotationType() == other.annotationType()
                                && isSame.test(one, other)));
  }

  private static Type raw(Type type) {
    return type instanceof ParameterizedType generic ? generic.getRawType() : type;
  }
}
