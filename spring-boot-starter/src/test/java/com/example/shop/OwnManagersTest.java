package com.example.shop;

import static com.example.shop.Instances.ALL_CACHES;
import static com.example.shop.Instances.alone;
import static com.example.shop.Instances.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.cache.support.SimpleCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AdviceMode;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.context.annotation.Scope;
import org.springframework.context.annotation.ScopedProxyMode;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** Whatever a manager, resolver or decorator of the application's does is kept, or refused. */
class OwnManagersTest {
  private static final String NAMED = "--herdless.spring.caches=invoices";
  private static final AtomicInteger RUNS = new AtomicInteger();

  @AutoClose private final Instances instances = new Instances();
  @AutoClose private final Log log = new Log();

  static class Invoices {
    @Cacheable("invoices")
    public String find(int id) {
      RUNS.incrementAndGet();
      return Origin.tenant();
    }
  }

  static class SyncInvoices extends Invoices {
    @Override
    @Cacheable(cacheNames = "invoices", sync = true)
    public String find(int id) {
      return super.find(id);
    }
  }

  static class DirectInvoices extends Invoices {
    @Override
    @Cacheable(
        cacheNames = "invoices",
        cacheManager = "herdlessCacheManager",
        key = "T(com.example.shop.Origin).tenant() + #id")
    public String find(int id) {
      return super.find(id);
    }
  }

  static class FarInvoices extends Invoices {
    @Override
    @Cacheable(cacheNames = "invoices", cacheManager = "far")
    public String find(int id) {
      return super.find(id);
    }
  }

  @EnableAutoConfiguration
  @EnableCaching
  static class Shop {}

  @EnableAutoConfiguration
  @EnableCaching(mode = AdviceMode.ASPECTJ)
  static class WovenShop {}

  static class TwoManagers {
    @Bean
    @Primary
    CacheManager near() {
      return new ConcurrentMapCacheManager();
    }

    @Bean
    CacheManager far() {
      return new ConcurrentMapCacheManager();
    }
  }

  static class Scoped {
    @Bean
    @Scope(scopeName = "prototype", proxyMode = ScopedProxyMode.TARGET_CLASS)
    ConcurrentMapCacheManager cacheManager() {
      return new ConcurrentMapCacheManager();
    }
  }

  static class Configurer implements CachingConfigurer {
    @Override
    public CacheManager cacheManager() {
      return new ConcurrentMapCacheManager();
    }
  }

  static class ManagerForEachTenant extends TwoManagers implements CachingConfigurer {
    @Autowired BeanFactory beans;

    @Override
    public CacheResolver cacheResolver() {
      return call ->
          List.of(
              beans
                  .getBean(Origin.tenant().equals("north") ? "near" : "far", CacheManager.class)
                  .getCache("invoices"));
    }
  }

  /** Neither is primary, so each is injected by its parameter's name. */
  static class ManagersByName {
    @Bean
    CacheManager north() {
      return new ConcurrentMapCacheManager();
    }

    @Bean
    CacheManager south() {
      return new ConcurrentMapCacheManager();
    }
  }

  record ResolverByName(CacheManager north, CacheManager south) implements CachingConfigurer {
    @Override
    public CacheResolver cacheResolver() {
      return call ->
          List.of((Origin.tenant().equals("north") ? north : south).getCache("invoices"));
    }
  }

  @AfterEach
  void reset() {
    Origin.TENANT.remove();
    RUNS.set(0);
  }

  static Stream<Named<Supplier<CacheManager>>> ownCode() {
    return Stream.of(
        named("a name for each tenant", () -> renaming(new ConcurrentMapCacheManager())),
        named(
            "a subclass that finds caches",
            () ->
                new ConcurrentMapCacheManager() {
                  @Override
                  public Cache getCache(String name) {
                    return super.getCache(Origin.tenant() + name);
                  }
                }),
        named(
            "a subclass that clears its caches",
            () ->
                new ConcurrentMapCacheManager() {
                  @SuppressWarnings("unused")
                  void clearAll() {
                    getCacheNames().forEach(name -> getCache(name).clear());
                  }
                }),
        named(
            "one within Spring's proxy",
            () -> new TransactionAwareCacheManagerProxy(renaming(new ConcurrentMapCacheManager()))),
        named(
            "one within a composite",
            () -> new CompositeCacheManager(renaming(new ConcurrentMapCacheManager()))),
        named(
            "a cache that changes keys",
            () -> {
              SimpleCacheManager manager = new SimpleCacheManager();
              manager.setCaches(
                  List.of(new Prefixing(new ConcurrentMapCacheManager().getCache("invoices"))));
              return manager;
            }),
        named(
            "a Caffeine loader",
            () -> {
              CaffeineCacheManager manager = new CaffeineCacheManager();
              manager.setCacheLoader(key -> "loaded");
              return manager;
            }),
        named(
            "a prefix in Redis",
            () -> redis(it -> it.computePrefixWith(name -> Origin.tenant() + name))));
  }

  @ParameterizedTest
  @MethodSource("ownCode")
  void aCacheInTheApplicationsOwnHandsIsRefusedWithTheWayOut(Supplier<CacheManager> manager) {
    for (String caches : List.of(NAMED, ALL_CACHES)) {
      assertThatThrownBy(() -> instances.start(shop(manager, Invoices.class), caches))
          .hasMessageContainingAll("may keep tenants apart", "\"herdlessCacheManager\"");
    }
    instances.start(shop(manager, Invoices.class));
    assertThat(log.text()).as("advice that cannot be followed").doesNotContain("share them with");
  }

  @Test
  void soIsOneOfAScopedManager() {
    assertThatThrownBy(() -> instances.start(shop(Scoped.class, Invoices.class), NAMED))
        .hasMessageContainingAll("cache 'invoices'", "may keep tenants apart");
  }

  @Test
  void theWayOutWorks() {
    assertShared(
        () -> shop(() -> renaming(new ConcurrentMapCacheManager()), DirectInvoices.class), NAMED);
    assertThat(log.warnings())
        .isNotEmpty()
        .allMatch(it -> it.contains("may have had a time to live"));
  }

  static Stream<Named<Supplier<CacheManager>>> libraries() {
    return Stream.of(
        named(
            "Spring's proxy",
            () -> new TransactionAwareCacheManagerProxy(new CaffeineCacheManager())),
        named("a composite", () -> new CompositeCacheManager(new ConcurrentMapCacheManager())),
        named(
            "a subclass that sets caches up",
            () ->
                new CaffeineCacheManager() {
                  @Override
                  protected com.github.benmanes.caffeine.cache.Cache<Object, Object>
                      createNativeCaffeineCache(String name) {
                    return Caffeine.newBuilder().maximumSize(name.length()).build();
                  }
                }),
        named("Redis", () -> redis(it -> it.prefixCacheNameWith("shop:"))));
  }

  @ParameterizedTest
  @MethodSource("libraries")
  void aLibrarysManagerIsStoodInFor(Supplier<CacheManager> manager) {
    assertShared(() -> shop(manager, Invoices.class), NAMED);
    assertThat(log.warnings()).isEmpty();
  }

  @Test
  void aTimeToLiveInRedisIsWarnedOf() {
    instances.start(
        shop(() -> redis(it -> it.entryTtl(Duration.ofMinutes(5))), Invoices.class), NAMED);

    assertThat(log.warnings()).singleElement().asString().contains("'invoices' had a time to live");
  }

  @Test
  void nullIsNotKeptForAManagerThatTakesNone() {
    ConcurrentMapCacheManager strict = new ConcurrentMapCacheManager();
    strict.setAllowNullValues(false);
    ConfigurableApplicationContext context =
        instances.start(shop(() -> strict, Invoices.class), NAMED);

    assertThat(Stream.of(null, "north", "south").map(tenant -> find(context, tenant)))
        .containsExactly(null, "north", "north");
  }

  @Test
  void aManagerThatTurnsCachingOffStillDoes() {
    ConfigurableApplicationContext context =
        instances.start(shop(NoOpCacheManager::new, Invoices.class), NAMED);

    assertThat(List.of(find(context, "north"), find(context, "south")))
        .containsExactly("north", "south");
    assertThat(log.text()).contains("its manager caches nothing for it");
  }

  @ParameterizedTest
  @ValueSource(strings = {NAMED, ALL_CACHES})
  void aResolverKeepsItsTenantsApart(String caches) {
    ConfigurableApplicationContext context =
        instances.start(shop(ManagerForEachTenant.class, Invoices.class), caches);

    assertTenantsApart(context);
    assertThat(node(context).getCache("invoices").get(7)).isEqualTo("north");
    assertThat(log.text()).contains("invoices a CacheResolver's choice");
    assertThat(log.warnings()).singleElement().asString().contains("chose another");
  }

  @ParameterizedTest
  @ValueSource(strings = {NAMED, ALL_CACHES})
  void aConfigurersManagerIsServed(String caches) {
    assertShared(() -> shop(Configurer.class, Invoices.class), caches);
  }

  @ParameterizedTest
  @ValueSource(strings = {NAMED, ALL_CACHES})
  void aResolverThatIsGivenItsManagersByNameKeepsThem(String caches) {
    assertTenantsApart(
        instances.start(shop(ManagersByName.class, ResolverByName.class, Invoices.class), caches));
  }

  @Test
  void whereNoManagerIsTheDefaultHerdlessIs() {
    assertShared(() -> shop(ManagersByName.class, Invoices.class), NAMED);
  }

  @Test
  void aParentContextsManagerIsKeptOrRefused() {
    GenericApplicationContext parent = new GenericApplicationContext();
    parent.registerBean(CacheManager.class, () -> renaming(new ConcurrentMapCacheManager()));
    parent.refresh();

    assertTenantsApart(instances.start(shop(Invoices.class).parent(parent)));
    for (String caches : List.of(NAMED, ALL_CACHES)) {
      assertThatThrownBy(() -> instances.start(shop(Invoices.class).parent(parent), caches))
          .hasMessageContaining("belongs to a parent context");
    }
  }

  @EnableAutoConfiguration
  static class ParentWithNoCaching {}

  @Test
  void aParentThatDoesNotCacheLeavesItsChildsProviderAlone() {
    ConfigurableApplicationContext parent = instances.start(ParentWithNoCaching.class);
    SpringApplicationBuilder child =
        new SpringApplicationBuilder(Shop.class, Invoices.class).parent(parent);

    assertThat(instances.start(child, "--spring.cache.type=caffeine").getBean(CacheManager.class))
        .isInstanceOf(CaffeineCacheManager.class);
  }

  /** A test's mock is such a one. */
  @ParameterizedTest
  @ValueSource(strings = {NAMED, ALL_CACHES})
  void aManagerThatIsRegisteredReadyMadeIsServed(String caches) {
    assertShared(
        () ->
            shop(Invoices.class)
                .initializers(
                    context ->
                        context
                            .getBeanFactory()
                            .registerSingleton("cacheManager", new ConcurrentMapCacheManager())),
        caches);
  }

  @Test
  void aConfigurersManagerIsNotTakenUnasked() {
    ConfigurableApplicationContext context =
        instances.start(alone(Shop.class).sources(Configurer.class, Invoices.class));

    assertThat(find(context, "north")).isEqualTo("north");
    assertThat(node(context).getCacheNames()).isEmpty();
    assertThat(log.text()).contains("a CachingConfigurer gives").doesNotContain("Herdless serves");
  }

  @Test
  void aManagerThatTheAnnotationNamesIsServedIfTheCacheIsNamed() {
    assertShared(() -> shop(TwoManagers.class, FarInvoices.class), NAMED);
  }

  @Test
  void aStarLeavesItAlone() {
    ConfigurableApplicationContext context =
        instances.start(shop(TwoManagers.class, FarInvoices.class), ALL_CACHES);
    find(context, "north");

    assertThat(context.getBean("far", CacheManager.class).getCache("invoices").get(7).get())
        .isEqualTo("north");
    assertThat(node(context).getCacheNames()).isEmpty();
    assertThat(log.text())
        .contains("invoices ConcurrentMapCacheManager 'far'", "herdless.spring.caches=invoices")
        .doesNotContain("Herdless serves");
  }

  @Test
  void oneNameInTwoManagersStaysTwoCaches() {
    ConfigurableApplicationContext context =
        instances.start(shop(TwoManagers.class, Invoices.class, FarInvoices.class), NAMED);
    Origin.TENANT.set("near");
    context.getBeansOfType(Invoices.class).values().stream()
        .filter(bean -> !(bean instanceof FarInvoices))
        .forEach(bean -> bean.find(7));
    Origin.TENANT.set("far");

    assertThat(context.getBean(FarInvoices.class).find(7)).isEqualTo("far");
    assertThat(log.text()).contains("invoices Herdless", "asks another manager");
  }

  @ParameterizedTest
  @ValueSource(strings = {NAMED, ALL_CACHES})
  void aDecoratorOfTheManagerIsKept(String caches) {
    AtomicInteger lookUps = new AtomicInteger();
    UnaryOperator<CacheManager> counting =
        manager ->
            new TransactionAwareCacheManagerProxy(
                manager(
                    name -> {
                      lookUps.incrementAndGet();
                      return manager.getCache(name);
                    }));
    assertShared(() -> decorated(counting, Invoices.class), caches);

    ConfigurableApplicationContext context =
        instances.start(decorated(counting, Invoices.class), caches);
    lookUps.set(0);
    find(context, "north");
    assertThat(lookUps).hasValue(1);
  }

  @Test
  void aDecoratorThatChangesKeysIsRefusedUnlessTheAnnotationIsSync() {
    UnaryOperator<CacheManager> prefixing =
        manager -> manager(name -> new Prefixing(manager.getCache(name)));

    assertThatThrownBy(() -> instances.start(decorated(prefixing, Invoices.class), NAMED))
        .hasMessageContainingAll("cache 'invoices'", "Prefixing", "sync = true");
    assertTenantsApart(instances.start(decorated(prefixing, SyncInvoices.class), NAMED));
  }

  @Test
  void oneThatFirstShowsAtACallLeavesTheMethodUncached() {
    UnaryOperator<CacheManager> forTenants =
        manager ->
            manager(
                name ->
                    Origin.tenant().equals("no one")
                        ? manager.getCache(name)
                        : new Prefixing(manager.getCache(name)));
    ConfigurableApplicationContext context =
        instances.start(decorated(forTenants, Invoices.class), NAMED);

    assertThat(List.of(find(context, "north"), find(context, "south")))
        .containsExactly("north", "south");
    assertThat(log.warnings()).singleElement().asString().contains("it is not cached");
  }

  @Test
  void aspectJModeIsRefusedOnlyForACacheThatHerdlessWouldServe() {
    String simple = "--spring.cache.type=simple";

    assertThatThrownBy(
            () ->
                instances.start(
                    new SpringApplicationBuilder(WovenShop.class, Invoices.class), simple, NAMED))
        .hasMessageContainingAll("cache 'invoices'", "AnnotationCacheAspect", "sync = true");
    instances.start(new SpringApplicationBuilder(WovenShop.class, Invoices.class), simple);
    assertThat(log.text()).contains("invoices ConcurrentMapCacheManager 'cacheManager'");
  }

  private void assertShared(Supplier<SpringApplicationBuilder> application, String caches) {
    try (Instances fleet = Instances.fleet(2, application, caches)) {
      fleet.contexts.forEach(context -> assertThat(find(context, "north")).isEqualTo("north"));
      assertThat(RUNS).hasValue(1);
      assertThat(log.text()).contains("invoices Herdless");
    }
  }

  private static void assertTenantsApart(ConfigurableApplicationContext context) {
    assertThat(Stream.of("north", "south", "north", "south").map(it -> find(context, it)))
        .containsExactly("north", "south", "north", "south");
    assertThat(RUNS).hasValue(2);
  }

  private static String find(ConfigurableApplicationContext context, String tenant) {
    Origin.TENANT.set(tenant);
    return context.getBean(Invoices.class).find(7);
  }

  private static SpringApplicationBuilder shop(Class<?>... beans) {
    return new SpringApplicationBuilder(Shop.class)
        .sources(beans)
        .properties("spring.cache.type=simple");
  }

  private static SpringApplicationBuilder shop(Supplier<CacheManager> manager, Class<?> service) {
    return shop(service)
        .initializers(
            (GenericApplicationContext context) ->
                context.registerBean("cacheManager", CacheManager.class, manager));
  }

  private static SpringApplicationBuilder decorated(
      UnaryOperator<CacheManager> decorator, Class<?> service) {
    BeanPostProcessor processor =
        new BeanPostProcessor() {
          @Override
          public Object postProcessAfterInitialization(Object bean, String name) {
            return bean instanceof CacheManager manager ? decorator.apply(manager) : bean;
          }
        };
    return shop(service)
        .initializers(
            (GenericApplicationContext context) ->
                context.registerBean(BeanPostProcessor.class, () -> processor));
  }

  private static CacheManager renaming(CacheManager store) {
    return manager(name -> store.getCache(Origin.tenant() + "/" + name));
  }

  private static CacheManager manager(Function<String, Cache> caches) {
    return new CacheManager() {
      @Override
      public Cache getCache(String name) {
        return caches.apply(name);
      }

      @Override
      public Collection<String> getCacheNames() {
        return List.of();
      }
    };
  }

  /** Its factory makes no connection, and none is needed. */
  private static CacheManager redis(UnaryOperator<RedisCacheConfiguration> settings) {
    return new RedisCacheManager(
        RedisCacheWriter.nonLockingRedisCacheWriter(new LettuceConnectionFactory("127.0.0.1", 1)),
        settings.apply(RedisCacheConfiguration.defaultCacheConfig()));
  }

  private record Prefixing(Cache cache) implements Cache {
    @Override
    public String getName() {
      return Origin.tenant().replace("no one", "") + cache.getName();
    }

    @Override
    public Object getNativeCache() {
      return cache.getNativeCache();
    }

    @Override
    public ValueWrapper get(Object key) {
      return cache.get(Origin.tenant() + key);
    }

    @Override
    public <T> T get(Object key, Class<T> type) {
      return cache.get(Origin.tenant() + key, type);
    }

    @Override
    public <T> T get(Object key, Callable<T> loader) {
      return cache.get(Origin.tenant() + key, loader);
    }

    @Override
    public void put(Object key, Object value) {
      cache.put(Origin.tenant() + key, value);
    }

    @Override
    public void evict(Object key) {
      cache.evict(Origin.tenant() + key);
    }

    @Override
    public void clear() {
      cache.clear();
    }
  }
}
