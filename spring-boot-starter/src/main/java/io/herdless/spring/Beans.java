package io.herdless.spring;

import io.herdless.HerdlessCacheManager;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Adds Herdless's managers once all other beans are defined. Any sooner, and Boot would take them
 * for the application's own, and leave out those of its present provider.
 */
final class Beans implements BeanDefinitionRegistryPostProcessor {
  static final String ROUTING_MANAGER = "herdlessCacheManager";

  private final ConfigurableApplicationContext context;

  Beans(ConfigurableApplicationContext context) {
    this.context = context;
  }

  @Override
  public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
    ConfigurableListableBeanFactory factory = context.getBeanFactory();
    String present = defaultOf(CacheManager.class, factory);
    boolean isStandIn =
        present != null
            && ProviderChoice.isSoleProvider(context.getEnvironment())
            && String.valueOf(factory.getBeanDefinition(present).getFactoryBeanName())
                .endsWith(".SimpleCacheConfiguration");
    boolean hasRival =
        !isStandIn && factory.getBeanNamesForType(CacheManager.class, true, false).length > 0;
    Served served = Served.of(context.getEnvironment(), hasRival);
    // With no other JCache provider, a manager that the application makes itself is Herdless's.
    String own =
        ProviderChoice.otherProviders(context.getClassLoader()).isEmpty()
            ? defaultOf(javax.cache.CacheManager.class, factory)
            : null;

    RootBeanDefinition node =
        new RootBeanDefinition(SpringNode.class, () -> new SpringNode(context, served, own));
    node.setLazyInit(false);
    registry.registerBeanDefinition("herdlessNode", node);

    RootBeanDefinition routing =
        new RootBeanDefinition(
            RoutingCacheManager.class,
            () ->
                new RoutingCacheManager(
                    factory.getBean(SpringNode.class),
                    () -> present == null ? null : factory.getBean(present, CacheManager.class)));
    routing.setPrimary(true);
    if (present != null) {
      factory.getBeanDefinition(present).setPrimary(false);
      factory.addBeanPostProcessor(new CachesEndpointView(factory, present));
    }
    registry.registerBeanDefinition(ROUTING_MANAGER, routing);

    if (own == null) {
      RootBeanDefinition manager =
          new RootBeanDefinition(
              HerdlessCacheManager.class, () -> factory.getBean(SpringNode.class).manager());
      manager.setFallback(true);
      registry.registerBeanDefinition("herdlessJCacheManager", manager);
    }
  }

  /** The bean that injection by type has been choosing. */
  private static @Nullable String defaultOf(
      Class<?> type, ConfigurableListableBeanFactory factory) {
    List<String> names =
        Stream.of(factory.getBeanNamesForType(type, true, false))
            .filter(factory::containsBeanDefinition)
            .toList();
    return names.size() == 1
        ? names.get(0)
        : names.stream()
            .filter(name -> factory.getBeanDefinition(name).isPrimary())
            .findFirst()
            .orElse(null);
  }
}
