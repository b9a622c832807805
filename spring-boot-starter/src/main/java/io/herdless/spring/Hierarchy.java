package io.herdless.spring;

import io.herdless.internal.annotation.StartRefused;
import io.herdless.spring.Annotations.Use;
import io.herdless.spring.call.SpringCache;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import javax.cache.CacheException;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.AbstractCacheInvoker;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * What a child context, such as a servlet's, has to do with its ancestor's node. It shares that
 * node, since it has the same properties, and a second could not have the port.
 */
final class Hierarchy {
  private Hierarchy() {}

  /** Null if no ancestor has a node, or the child has an address of its own. */
  static @Nullable SpringNode nodeToShare(ConfigurableApplicationContext child) {
    ApplicationContext parent = child.getParent();
    if (parent == null
        || !parent.containsBean(Beans.NODE)
        || !(parent.getBean(Beans.NODE) instanceof SpringNode node)) {
      return null;
    }
    List<String> own = NodeProperties.differences(child.getEnvironment(), node.environment());
    if (own.contains(NodeProperties.SELF)) {
      return null;
    }
    List<String> ignored = own.stream().filter(name -> !name.equals(Served.PROPERTY)).toList();
    if (!ignored.isEmpty()) {
      LogFactory.getLog(Hierarchy.class)
          .warn(
              "This context uses its parent's node, so its own values of these properties are"
                  + " ignored. Set them for the parent: "
                  + String.join(", ", ignored));
    }
    return node;
  }

  /**
   * An ancestor that has not enabled caching has a manager only because the starter is there. Boot
   * would take that for the child's provider, and the child would lose its own, with its expiry.
   */
  static void hideUnaskedManagers(ConfigurableApplicationContext child) {
    for (ApplicationContext each = child.getParent();
        each instanceof ConfigurableApplicationContext ancestor && ancestor.isActive();
        each = each.getParent()) {
      ConfigurableListableBeanFactory factory = ancestor.getBeanFactory();
      if (factory.containsBeanDefinition(Beans.DIRECT_MANAGER)
          && !Annotations.areEnabled(factory)
          && factory.getBean(Beans.NODE, SpringNode.class).served().scope()
              == Served.Scope.BY_DEFAULT) {
        factory.getBeanDefinition(Beans.DIRECT_MANAGER).setAutowireCandidate(false);
        factory.getMergedBeanDefinition(Beans.DIRECT_MANAGER).setAutowireCandidate(false);
      }
    }
  }

  static boolean covers(Served ancestor, Served child) {
    return child.scope() != Served.Scope.OFF
        && (child.all() ? ancestor.all() : child.named().stream().allMatch(ancestor::includes));
  }

  /**
   * Does for a child's methods what the ancestor's start-up has done for its own: it creates their
   * caches, and refuses those that would change one.
   */
  static void admit(List<Use> uses, Served ancestor) {
    Faults faults = new Faults();
    for (Use use : uses) {
      if (reachesHerdless(use, ancestor) && use.change() != null) {
        faults.changed(use.cache(), use.change() + " on " + use.methodName());
      }
    }
    faults.refuse();
  }

  /** A child with {@code @EnableCaching} alone has Spring's own interceptors, which would put. */
  static void refuseIfPutting(ConfigurableApplicationContext child, Served ancestor) {
    ConfigurableListableBeanFactory factory = child.getBeanFactory();
    if (factory.containsLocalBean(Beans.NODE)
        || factory.getBeanNamesForType(AbstractCacheInvoker.class, false, false).length == 0) {
      return;
    }
    SortedSet<String> methods = new TreeSet<>();
    for (Use use : Annotations.of(factory, UnaryOperator.identity())) {
      if (!use.isSync() && reachesHerdless(use, ancestor)) {
        methods.add("cache '" + use.cache() + "': " + use.methodName());
      }
    }
    if (!methods.isEmpty()) {
      throw new StartRefused(
          "These methods of a child context use its parent's Herdless caches through Spring's own"
              + " interceptor, which would put:\n  "
              + String.join("\n  ", methods),
          "Give the child's configuration @EnableHerdless in place of @EnableCaching. It then"
              + " shares its parent's node.");
    }
  }

  /** Asks as a call will, and so creates the cache. */
  private static boolean reachesHerdless(Use use, Served ancestor) {
    CacheManager manager = use.manager();
    return manager != null
        && !use.cache().equals(Annotations.UNNAMED)
        && ancestor.includes(use.cache())
        && SpringCache.of(ask(manager, use.cache())) != null;
  }

  private static @Nullable Cache ask(CacheManager manager, String cache) {
    try {
      return manager.getCache(cache);
    } catch (CacheException | StartRefused e) {
      throw e;
    } catch (RuntimeException needsATenant) {
      return null;
    }
  }
}
