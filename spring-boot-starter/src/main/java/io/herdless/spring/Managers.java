package io.herdless.spring;

import io.herdless.spring.call.Routes;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.util.function.SingletonSupplier;

/**
 * The application's cache managers, and which of them gives out each of Herdless's caches.
 *
 * <p>Herdless goes beneath all that the application has put around a manager, and only in the place
 * of a library's own. One manager alone gives out a name. Were two to, caches that the application
 * keeps apart, such as two tenants', would become one.
 */
final class Managers implements BeanPostProcessor, Routes {
  final Served served;

  private final ConfigurableListableBeanFactory factory;
  private final @Nullable String presentName;
  private final SingletonSupplier<CacheManager> present;
  private final SingletonSupplier<SpringNode> node;
  private final Map<String, Takeover> byBeanName = new ConcurrentHashMap<>();
  private final Map<CacheManager, Takeover> adopted =
      Collections.synchronizedMap(new IdentityHashMap<>());

  /** A named cache that is not here belongs to the present manager. */
  private final Map<String, Takeover> homes = new ConcurrentHashMap<>();

  /** Why some caches stay as they were, although Herdless would serve all. */
  private final Map<String, String> left = new ConcurrentHashMap<>();

  Managers(ConfigurableListableBeanFactory factory, Served served, @Nullable String presentName) {
    this.factory = factory;
    this.served = served;
    this.presentName = presentName;
    node = SingletonSupplier.of(() -> factory.getBean(SpringNode.class));
    present = new SingletonSupplier<>(() -> lookUpPresent(), null);
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (!(bean instanceof CacheManager manager)
        || !factory.containsBeanDefinition(name)
        || !factory.getBeanDefinition(name).isSingleton()
        || !Libraries.isOneOfTheirs(manager)) {
      return bean;
    }
    Takeover takeover = new Takeover(manager, this);
    byBeanName.put(name, takeover);
    return takeover.proxy;
  }

  @Override
  public CacheManager adopt(CacheManager manager) {
    if (manager instanceof RoutingCacheManager
        || beanNameOf(manager) != null
        || !Libraries.isOneOfTheirs(manager)) {
      return manager;
    }
    Takeover takeover = new Takeover(manager, this);
    adopted.put(takeover.proxy, takeover);
    return takeover.proxy;
  }

  @Override
  public boolean serves(String cache) {
    return isWanted(cache) && node().hasGivenOut(cache);
  }

  @Override
  public boolean isExpected(String cache) {
    return served.demands(cache) && !left.containsKey(cache);
  }

  SpringNode node() {
    return node.obtain();
  }

  /** The manager that injection by type gave before the starter was added. */
  @Nullable CacheManager present() {
    return present.get();
  }

  boolean isWanted(String cache) {
    return served.includes(cache) && !left.containsKey(cache);
  }

  void leave(String cache, String reason) {
    left.put(cache, reason);
  }

  @Nullable String whyLeft(String cache) {
    return left.get(cache);
  }

  /**
   * Has a manager give out Herdless's cache of that name, unless another does. Tells whether
   * Herdless can stand beneath that manager at all.
   */
  boolean claim(String cache, CacheManager manager) {
    Takeover takeover = takeoverOf(manager);
    if (takeover != null && !homes.containsKey(cache)) {
      homes.putIfAbsent(cache, takeover);
    }
    return takeover != null;
  }

  /** As above, whichever manager did before. */
  void move(String cache, CacheManager manager) {
    homes.remove(cache);
    var unused = claim(cache, manager);
  }

  boolean isHome(Takeover takeover, String cache) {
    Takeover home = homes.get(cache);
    if (home == null && presentName != null && served.named().contains(cache)) {
      home = byBeanName.get(presentName);
    }
    return home == takeover && !left.containsKey(cache);
  }

  /** What stands beneath a manager, which may have been decorated since. */
  @Nullable Takeover takeoverOf(CacheManager manager) {
    String name = manager == present() ? presentName : beanNameOf(manager);
    return name == null ? adopted.get(manager) : byBeanName.get(name);
  }

  @Nullable String beanNameOf(CacheManager manager) {
    for (String name : factory.getBeanNamesForType(CacheManager.class, false, false)) {
      if (factory.containsSingleton(name) && factory.getBean(name) == manager) {
        return name;
      }
    }
    return null;
  }

  private @Nullable CacheManager lookUpPresent() {
    return presentName == null ? null : factory.getBean(presentName, CacheManager.class);
  }
}
