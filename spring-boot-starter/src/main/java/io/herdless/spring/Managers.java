package io.herdless.spring;

import io.herdless.internal.Text;
import io.herdless.spring.call.Routes;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.util.function.SingletonSupplier;

/**
 * The application's cache managers, and which of them is the home of each of Herdless's caches.
 *
 * <p>Herdless goes beneath all that the application has put around a manager, and only in the place
 * of a library's own. A name has one home. Were there two, caches that the application keeps apart,
 * such as two tenants', would become one.
 */
final class Managers implements BeanPostProcessor, Routes {
  final Served served;

  private final ConfigurableListableBeanFactory factory;
  private final @Nullable String presentName;
  private final SingletonSupplier<CacheManager> present;
  private final SingletonSupplier<SpringNode> node;
  private final Map<String, Takeover> byBeanName = new ConcurrentHashMap<>();

  /** By the manager, and by its proxy too. */
  private final Map<CacheManager, Takeover> adopted =
      Collections.synchronizedMap(new IdentityHashMap<>());

  /** A named cache that is not here belongs to the present manager. An empty one has no home. */
  private final Map<String, Optional<Takeover>> homes = new ConcurrentHashMap<>();

  /** Until start-up has settled the homes, the caches that will most likely get one. */
  private volatile @Nullable SingletonSupplier<Set<String>> foreseen;

  /** Why some caches stay as they were, although Herdless would serve all. */
  private final Map<String, String> left = new ConcurrentHashMap<>();

  private final Set<String> warnedOf = ConcurrentHashMap.newKeySet();

  Managers(ConfigurableListableBeanFactory factory, Served served, @Nullable String presentName) {
    this.factory = factory;
    this.served = served;
    this.presentName = presentName;
    node = SingletonSupplier.of(() -> factory.getBean(SpringNode.class));
    present = new SingletonSupplier<>(() -> lookUpPresent(), null);
    foreseen = served.all() ? SingletonSupplier.of(() -> Annotations.foresee(factory)) : null;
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

  /**
   * Lets Herdless stand beneath a manager that no post-processor has seen, and returns the one to
   * use. A parent context's is left alone, since that context's beans may evict from it unseen.
   */
  CacheManager adopt(CacheManager manager) {
    String name = nameOf(manager);
    if (!served.any()
        || manager instanceof RoutingCacheManager
        || (name == null ? manager == present() : byBeanName.containsKey(name))
        || !Libraries.isOneOfTheirs(manager)) {
      return manager;
    }
    synchronized (adopted) {
      Takeover takeover = adopted.computeIfAbsent(manager, first -> new Takeover(first, this));
      adopted.put(takeover.proxy, takeover);
      return takeover.proxy;
    }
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
   * Makes a manager the home of a cache that has yet to be placed. Tells whether Herdless can stand
   * beneath that manager at all.
   */
  boolean claim(String cache, CacheManager manager) {
    Takeover takeover = takeoverOf(manager);
    if (takeover != null && !homes.containsKey(cache)) {
      homes.putIfAbsent(cache, Optional.of(takeover));
    }
    return takeover != null;
  }

  /** Settles the home of a cache for good. Null leaves each manager its own cache of that name. */
  void place(String cache, @Nullable CacheManager home) {
    homes.put(cache, Optional.ofNullable(home == null ? null : takeoverOf(home)));
  }

  void stopForeseeing() {
    foreseen = null;
  }

  @Nullable Takeover homeOf(String cache) {
    Optional<Takeover> home = homes.get(cache);
    if (left.containsKey(cache)) {
      return null;
    } else if (home != null) {
      return home.orElse(null);
    }
    // A bean that keeps a cache from its constructor must not be given one that no one will read.
    SingletonSupplier<Set<String>> likely = foreseen;
    return presentName != null
            && (served.named().contains(cache)
                || (likely != null && likely.obtain().contains(cache)))
        ? byBeanName.get(presentName)
        : null;
  }

  /** What stands beneath a manager, which may have been decorated since. */
  @Nullable Takeover takeoverOf(CacheManager manager) {
    String name = nameOf(manager);
    Takeover ofBean = name == null ? null : byBeanName.get(name);
    return ofBean != null ? ofBean : adopted.get(manager);
  }

  @Nullable String nameOf(CacheManager manager) {
    return manager == present()
        ? presentName
        : namesOf(manager, CacheManager.class).findFirst().orElse(null);
  }

  /** A bean that has been given a provider's cache itself, and so could evict from that unseen. */
  @Nullable String holderOf(Cache cache) {
    List<Class<?>> containers = List.of(CacheManager.class, Cache.class);
    return Stream.concat(
            namesOf(cache, Cache.class),
            namesOf(cache.getNativeCache(), cache.getNativeCache().getClass())
                .filter(any -> Libraries.isInProcess(cache)))
        .flatMap(name -> Stream.of(factory.getDependentBeans(name)))
        .filter(
            holder ->
                factory.containsBean(holder)
                    && containers.stream().noneMatch(type -> factory.isTypeMatch(holder, type)))
        .findFirst()
        .orElse(null);
  }

  /** Says once what time to live a cache has lost, if any. */
  void warnOfExpiry(String cache, @Nullable String expiry) {
    if (expiry != null && warnedOf.add(cache)) {
      LogFactory.getLog(Managers.class)
          .warn(
              "Cache '"
                  + Text.oneLine(cache)
                  + "' "
                  + expiry
                  + ". Herdless serves it now, and nothing in it will expire. If its values can"
                  + " change, put a revision or a PeriodKey in its key, or leave it with its"
                  + " provider by naming only others in "
                  + Served.PROPERTY
                  + ".");
    }
  }

  private Stream<String> namesOf(Object bean, Class<?> type) {
    return Stream.of(factory.getBeanNamesForType(type, false, false))
        .filter(name -> factory.containsSingleton(name) && factory.getBean(name) == bean);
  }

  private @Nullable CacheManager lookUpPresent() {
    if (presentName != null) {
      return factory.getBean(presentName, CacheManager.class);
    }
    BeanFactory parent = factory.getParentBeanFactory();
    boolean hasOwn =
        Beans.candidates(CacheManager.class, factory).stream()
            .anyMatch(name -> !name.startsWith("herdless"));
    return parent == null || hasOwn
        ? null
        : parent.getBeanProvider(CacheManager.class).getIfUnique();
  }
}
