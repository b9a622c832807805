package io.herdless.spring;

import io.herdless.micrometer.HerdlessMetrics;
import io.herdless.micrometer.HerdlessTracing;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Wires a node into the application's caching, health and metrics. */
@AutoConfiguration
public final class HerdlessAutoConfiguration {
  HerdlessAutoConfiguration() {}

  @Bean
  static BeanDefinitionRegistryPostProcessor herdlessBeans(ConfigurableApplicationContext context) {
    return new Beans(context);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "io.micrometer.core.instrument.binder.MeterBinder")
  static class Metrics {
    /** Binds late, so that making the registry does not make the node, or what the node needs. */
    @Bean
    SmartInitializingSingleton herdlessMetrics(
        ObjectProvider<SpringNode> node, ObjectProvider<MeterRegistry> registry) {
      return () ->
          registry.ifUnique(
              meters -> {
                new HerdlessMetrics(node.getObject().manager()).bindTo(meters);
                node.getObject().forEachCache(cache -> StandardMeters.bind(cache, meters));
              });
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "io.micrometer.observation.ObservationRegistry")
  static class Tracing {
    @Bean
    SmartInitializingSingleton herdlessTracing(
        ObjectProvider<SpringNode> node, ObjectProvider<ObservationRegistry> registry) {
      return () ->
          registry.ifUnique(
              observations -> HerdlessTracing.observe(node.getObject().manager(), observations));
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.actuate.health.HealthIndicator")
  static class HealthOfBoot3 {
    @Bean
    org.springframework.boot.actuate.health.HealthIndicator herdlessHealthIndicator(
        SpringNode node) {
      return () ->
          org.springframework.boot.actuate.health.Health.status(node.status())
              .withDetails(node.details())
              .build();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
  static class HealthOfBoot4 {
    @Bean
    org.springframework.boot.health.contributor.HealthIndicator herdlessHealthIndicator(
        SpringNode node) {
      return () ->
          org.springframework.boot.health.contributor.Health.status(node.status())
              .withDetails(node.details())
              .build();
    }
  }
}
