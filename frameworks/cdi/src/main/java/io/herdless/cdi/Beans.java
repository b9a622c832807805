package io.herdless.cdi;

import io.herdless.internal.annotation.Host;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.inject.AmbiguousResolutionException;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.Unmanaged;
import jakarta.inject.Named;
import java.lang.annotation.Annotation;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheResolverFactory;
import org.jspecify.annotations.Nullable;

/** Finds the application's objects among a container's beans. */
record Beans(BeanManager manager) implements Host {
  /** The types for which an application may have a default. */
  static final List<Class<?>> KINDS = List.of(CacheKeyGenerator.class, CacheResolverFactory.class);

  /** A class that is no bean is made here, and still has its dependencies injected. */
  @Override
  public <T> T instanceOf(Class<T> type) {
    Bean<?> bean = namedBean(type);
    return bean != null
        ? reference(bean, type)
        : new Unmanaged<>(manager, type).newInstance().produce().inject().postConstruct().get();
  }

  @Override
  public <T> @Nullable T find(Class<T> type) {
    Bean<?> bean = resolve(manager.getBeans(type));
    return bean == null ? null : reference(bean, type);
  }

  /** Leaves out those that an alternative has replaced, which may be unable to start. */
  @Override
  public <T> List<T> findAll(Class<T> type) {
    return manager.getBeans(type, Any.Literal.INSTANCE).stream()
        .filter(bean -> isAlternative(bean) || alternativesTo(bean, type).isEmpty())
        .map(bean -> reference(bean, type))
        .toList();
  }

  @Override
  public <T> @Nullable T defaultOf(Class<T> type) {
    Bean<?> bean = defaultBean(type);
    return bean == null ? null : reference(bean, type);
  }

  /** Its proxy finds each caller's object, but a resolver that one of those has made does not. */
  @Override
  public boolean variesByCaller(Class<?> type) {
    Bean<?> bean = KINDS.contains(type) ? defaultBean(type) : namedBean(type);
    return bean != null
        && manager.isNormalScope(bean.getScope())
        && bean.getScope() != ApplicationScoped.class;
  }

  /** The types of a bean that are below an interface. */
  static List<Class<?>> implementations(Bean<?> bean, Class<?> face) {
    return bean.getTypes().stream()
        .filter(type -> type instanceof Class<?> raw && raw != face && face.isAssignableFrom(raw))
        .<Class<?>>map(type -> (Class<?>) type)
        .toList();
  }

  /**
   * An alternative replaces the class that an annotation names, as it does at an injection point. A
   * subclass that is only another bean does not.
   */
  private @Nullable Bean<?> namedBean(Class<?> type) {
    Set<Bean<?>> all = manager.getBeans(type, Any.Literal.INSTANCE);
    for (Bean<?> bean : all) {
      if (bean.getBeanClass() == type) {
        Set<Bean<?>> alternatives = alternativesTo(bean, type);
        return alternatives.isEmpty() ? bean : manager.resolve(alternatives);
      }
    }
    Set<Bean<?>> unqualified = manager.getBeans(type);
    // One that specializes a qualified class has its qualifiers.
    return resolve(unqualified.isEmpty() ? all : unqualified);
  }

  /**
   * A class that implements the type is for the annotations that name it. A producer is for all.
   */
  private @Nullable Bean<?> defaultBean(Class<?> type) {
    Set<Bean<?>> producers =
        manager.getBeans(type).stream()
            .filter(bean -> implementations(bean, type).isEmpty())
            .collect(Collectors.toSet());
    return producers.isEmpty() ? null : manager.resolve(producers);
  }

  /** The enabled alternatives that an injection point for this bean would have to choose from. */
  private Set<Bean<?>> alternativesTo(Bean<?> bean, Class<?> type) {
    Annotation[] qualifiers =
        bean.getQualifiers().stream()
            .filter(qualifier -> !(qualifier instanceof Named))
            .toArray(Annotation[]::new);
    return manager.getBeans(type, qualifiers).stream()
        .filter(this::isAlternative)
        .collect(Collectors.toSet());
  }

  /** A producer is one too if the class that declares it is. */
  private boolean isAlternative(Bean<?> bean) {
    return bean.isAlternative()
        || manager.getBeans(bean.getBeanClass(), Any.Literal.INSTANCE).stream()
            .anyMatch(
                owner -> owner.getBeanClass() == bean.getBeanClass() && owner.isAlternative());
  }

  private @Nullable Bean<?> resolve(Set<Bean<?>> beans) {
    try {
      return beans.isEmpty() ? null : manager.resolve(beans);
    } catch (AmbiguousResolutionException several) {
      return null;
    }
  }

  private <T> T reference(Bean<?> bean, Class<T> type) {
    return type.cast(manager.getReference(bean, type, manager.createCreationalContext(bean)));
  }
}
