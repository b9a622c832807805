package io.herdless.spring;

import io.herdless.internal.annotation.StartRefused;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.beans.factory.annotation.AnnotatedBeanDefinition;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;
import org.springframework.core.SpringVersion;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.util.ClassUtils;

/** What {@link EnableHerdless} does in the place of Boot's auto-configuration. */
@Configuration(proxyBeanMethods = false)
@Role(BeanDefinition.ROLE_INFRASTRUCTURE)
final class Enabling {
  private Enabling() {}

  @Bean
  static BeanDefinitionRegistryPostProcessor herdlessEnabledBeans(
      ConfigurableApplicationContext context) {
    if (!hasRecentSpring()) {
      throw new StartRefused(
          "@EnableHerdless needs Spring Framework 6.2 or later, and this is "
              + SpringVersion.getVersion()
              + ".",
          "Upgrade Spring, or use Herdless through the JCache API.");
    }
    checkOrder(context.getBeanFactory());
    return new Beans(context);
  }

  /** This came with Spring Framework 6.2, as did word of a transaction's savepoints. */
  static boolean hasRecentSpring() {
    return ClassUtils.hasMethod(BeanDefinition.class, "isFallback");
  }

  /** The packages of the classes that have the annotation. */
  static Stream<String> packages(ConfigurableListableBeanFactory factory) {
    return configurations(factory)
        .filter(type -> type.isAnnotated(EnableHerdless.class.getName()))
        .map(type -> ClassUtils.getPackageName(type.getClassName()));
  }

  /**
   * Spring heeds only one {@code @EnableCaching}, and a lost order could put a cache before a
   * guard.
   */
  private static void checkOrder(ConfigurableListableBeanFactory factory) {
    Set<List<Object>> settings =
        configurations(factory)
            .map(type -> type.getAnnotations().get(EnableCaching.class))
            .filter(MergedAnnotation::isPresent)
            .map(MergedAnnotation::synthesize)
            .map(caching -> List.<Object>of(caching.order(), caching.mode()))
            .collect(Collectors.toSet());
    if (settings.size() > 1) {
      throw new StartRefused(
          "One class has an @EnableCaching with an order or a mode, and another has @EnableHerdless, which includes one without.",
          "Put both annotations on one class.");
    }
  }

  private static Stream<AnnotationMetadata> configurations(
      ConfigurableListableBeanFactory factory) {
    return Stream.of(factory.getBeanDefinitionNames())
        .map(factory::getBeanDefinition)
        .filter(AnnotatedBeanDefinition.class::isInstance)
        .map(definition -> ((AnnotatedBeanDefinition) definition).getMetadata());
  }
}
