package io.herdless.cdi;

import io.herdless.internal.annotation.AnnotatedMethods;
import jakarta.enterprise.inject.spi.AnnotatedType;
import jakarta.enterprise.inject.spi.Bean;
import jakarta.enterprise.inject.spi.BeanManager;
import jakarta.interceptor.Interceptor;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;

/** Warns of what an application may count on to keep its callers apart, and that does not. */
record Surprises(BeanManager manager, AnnotatedMethods methods) {
  void report(Map<Bean<?>, AnnotatedType<?>> beans, InsideTheCache inside) {
    beans.forEach(
        (bean, type) -> inside.of(bean, type).forEach(inner -> reportSkipped(inner, bean)));
    beans.values().forEach(this::reportUnlisted);
    if (!beans.isEmpty()) {
      Beans.KINDS.forEach(this::reportUnused);
    }
  }

  private void reportSkipped(Class<?> inner, Bean<?> bean) {
    warn(
        inner.getName()
            + " runs inside the cache of "
            + bean.getBeanClass().getName()
            + ". A hit skips it, and all callers get what it gave the first. If it depends on the caller, "
            + (inner.isAnnotationPresent(Interceptor.class)
                ? "enable it with a @Priority"
                : "move the cached method to another bean"));
  }

  /** OpenWebBeans neither lists nor intercepts the default methods that a class inherits. */
  private void reportUnlisted(AnnotatedType<?> type) {
    for (Method method : AnnotatedMethods.annotatedIn(type.getJavaClass())) {
      if (method.isDefault()
          && type.getMethods().stream().noneMatch(it -> it.getJavaMember().equals(method))) {
        warn(
            type.getJavaClass().getName()
                + "."
                + method.getName()
                + " is not cached, since this container does not intercept a default method."
                + " Override it, with its annotation");
      }
    }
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
