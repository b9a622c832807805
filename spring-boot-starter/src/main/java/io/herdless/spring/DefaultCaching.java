package io.herdless.spring;

import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportSelector;
import org.springframework.context.annotation.Role;
import org.springframework.core.type.AnnotationMetadata;

/**
 * The {@code @EnableCaching} that {@link EnableHerdless} includes. Spring makes proxies only for
 * one that stands on a class itself, and not for one on another annotation.
 */
@Configuration(proxyBeanMethods = false)
@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
@EnableCaching
final class DefaultCaching {
  /** Leaves it out where the application's class has its own, which may set an order. */
  static final class UnlessStated implements ImportSelector {
    @Override
    public String[] selectImports(AnnotationMetadata annotated) {
      return annotated.hasAnnotation(EnableCaching.class.getName())
          ? new String[0]
          : new String[] {DefaultCaching.class.getName()};
    }
  }

  private DefaultCaching() {}
}
