package io.herdless.spring;

import io.herdless.HerdlessCacheManager;
import io.herdless.spring.call.Interceptors;
import io.herdless.spring.call.SpringContainer;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.aot.AbstractAotProcessor;
import org.springframework.core.SpringProperties;

/**
 * Adds Herdless's beans once all others are defined. Any sooner, and Boot would take its managers
 * for the application's own, and leave out those of its present provider.
 */
final class Beans implements BeanDefinitionRegistryPostProcessor {
  /** Gives Herdless's caches past whatever the application's managers do. */
  static final String DIRECT_MANAGER = "herdlessCacheManager";

  /** What injection by type gives where Herdless serves every cache. */
  static final String FRONT_MANAGER = "herdlessPrimaryCacheManager";

  static final String NODE = "herdlessNode";

  private final ConfigurableApplicationContext context;

  Beans(ConfigurableApplicationContext context) {
    this.context = context;
  }

  @Override
  public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
    // What is added depends on an instance's properties, so it is not fixed ahead of time.
    if (SpringProperties.getFlag(AbstractAotProcessor.AOT_PROCESSING)) {
      return;
    } else if (registry.containsBeanDefinition(NODE)) {
      // A Boot application may have the annotation too.
      return;
    }
    ConfigurableListableBeanFactory factory = context.getBeanFactory();
    boolean hasAny =
        Stream.of(
                BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
                    factory, CacheManager.class, true, false))
            .anyMatch(
                name ->
                    !name.equals(DIRECT_MANAGER)
                        || factory.getMergedBeanDefinition(name).isAutowireCandidate());
    String present = defaultOf(CacheManager.class, factory);
    boolean isInherited = hasAny && candidates(CacheManager.class, factory).isEmpty();
    // With no other JCache provider, a manager that the application makes itself is Herdless's.
    String own =
        ProviderChoice.otherProviders(context.getClassLoader()).isEmpty()
            ? defaultOf(javax.cache.CacheManager.class, factory)
            : null;
    SpringNode ancestor = own == null ? Hierarchy.nodeToShare(context) : null;
    Served asked =
        Served.of(context.getEnvironment(), hasAny && !ProviderChoice.hasStandIn(context));
    // The inherited manager gives Herdless's caches already.
    Served served =
        isInherited && ancestor != null && Hierarchy.covers(ancestor.served(), asked)
            ? new Served(Served.Scope.NAMED, Set.of())
            : asked;
    Managers managers = new Managers(factory, served, present);
    SpringContainer container = new SpringContainer(factory);
    if (served.any()) {
      // These come before the application's own, whose decorators so end up outside.
      factory.addBeanPostProcessor(managers);
      factory.addBeanPostProcessor(new CachesEndpointView(factory));
    }
    // A parent context's manager may give out the caches of that context's node.
    if (served.any() || factory.getParentBeanFactory() != null) {
      factory.addBeanPostProcessor(new Interceptors(factory, managers, container));
    }

    RootBeanDefinition node =
        new RootBeanDefinition(
            SpringNode.class, () -> new SpringNode(context, managers, container, own, ancestor));
    node.setLazyInit(false);
    registry.registerBeanDefinition(NODE, node);

    // A context's only manager would be found in place of its parent's, candidate or not.
    if (!isInherited || served.any()) {
      RootBeanDefinition direct = routing(() -> RoutingCacheManager.direct(managers));
      direct.setAutowireCandidate(!hasAny || (served.any() && present == null && !isInherited));
      registry.registerBeanDefinition(DIRECT_MANAGER, direct);
    }
    if (isInherited ? served.any() : served.all() && present != null) {
      RootBeanDefinition front = routing(() -> RoutingCacheManager.front(managers));
      front.setPrimary(true);
      if (present != null) {
        factory.getBeanDefinition(present).setPrimary(false);
      }
      registry.registerBeanDefinition(FRONT_MANAGER, front);
    }

    // A child would close its ancestor's manager if it had that as a bean of its own.
    if (own == null && ancestor == null) {
      RootBeanDefinition manager =
          new RootBeanDefinition(
              HerdlessCacheManager.class, () -> factory.getBean(SpringNode.class).manager());
      manager.setFallback(true);
      registry.registerBeanDefinition("herdlessJCacheManager", manager);
    }
  }

  /** No post-processor sees it, since the manager behind it has been decorated already. */
  private static RootBeanDefinition routing(Supplier<RoutingCacheManager> manager) {
    RootBeanDefinition definition = new RootBeanDefinition(RoutingCacheManager.class, manager);
    definition.setSynthetic(true);
    return definition;
  }

  /** The beans of a type that injection considers. */
  static List<String> candidates(Class<?> type, ConfigurableListableBeanFactory factory) {
    return Stream.of(factory.getBeanNamesForType(type, true, false))
        .filter(
            name ->
                !factory.containsBeanDefinition(name)
                    || factory.getBeanDefinition(name).isAutowireCandidate())
        .toList();
  }

  /** The bean that injection by type has been choosing. */
  private static @Nullable String defaultOf(
      Class<?> type, ConfigurableListableBeanFactory factory) {
    List<String> names =
        candidates(type, factory).stream().filter(factory::containsBeanDefinition).toList();
    List<String> primary =
        names.stream().filter(name -> factory.getBeanDefinition(name).isPrimary()).toList();
    List<String> preferred =
        names.stream()
            .filter(
                name ->
                    !(factory.getBeanDefinition(name) instanceof AbstractBeanDefinition definition)
                        || (definition.isDefaultCandidate() && !definition.isFallback()))
            .toList();
    return Stream.of(names, primary, preferred)
        .filter(chosen -> chosen.size() == 1)
        .map(chosen -> chosen.get(0))
        .findFirst()
        .orElse(null);
  }
}
