package io.herdless.cdi;

import io.herdless.internal.annotation.Host;
import jakarta.enterprise.inject.AmbiguousResolutionException;
import jakarta.enterprise.inject.Any;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.enterprise.inject.spi.Unmanaged;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the application's objects among a container's beans. */
record Beans(BeanManager manager) implements Host {
  /** A class that is no bean is made here, and still has its dependencies injected. */
  @Override
  public <T> T instanceOf(Class<T> type) {
    for (Bean<?> bean : manager.getBeans(type, Any.Literal.INSTANCE)) {
      if (bean.getBeanClass() == type) {
        return reference(bean, type);
      }
    }
    T other = find(type);
    return other != null
        ? other
        : new Unmanaged<>(manager, type).newInstance().produce().inject().postConstruct().get();
  }

  @Override
  public <T> @Nullable T find(Class<T> type) {
    Bean<?> bean;
    try {
      bean = manager.resolve(manager.getBeans(type));
    } catch (AmbiguousResolutionException several) {
      return null;
    }
    return bean == null ? null : reference(bean, type);
  }

  /**
   * A class that implements the type is for the annotations that name it. A producer is for all.
   */
  @Override
  public <T> @Nullable T defaultOf(Class<T> type) {
    Set<Bean<?>> producers =
        manager.getBeans(type).stream()
            .filter(bean -> implementations(bean, type).isEmpty())
            .collect(Collectors.toSet());
    return producers.isEmpty() ? null : reference(manager.resolve(producers), type);
  }

  /** The types of a bean that are below an interface. */
  static List<Class<?>> implementations(Bean<?> bean, Class<?> face) {
    return bean.getTypes().stream()
        .filter(type -> type instanceof Class<?> raw && raw != face && face.isAssignableFrom(raw))
        .<Class<?>>map(type -> (Class<?>) type)
        .toList();
  }

  private <T> T reference(Bean<?> bean, Class<T> type) {
    return type.cast(manager.getReference(bean, type, manager.createCreationalContext(bean)));
  }
}
