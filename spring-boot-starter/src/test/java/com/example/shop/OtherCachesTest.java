package com.example.shop;

import static com.example.shop.Instances.ALL_CACHES;
import static com.example.shop.Instances.alone;
import static com.example.shop.Instances.hiding;
import static com.example.shop.Instances.node;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

/** A cache that Herdless does not serve is as it was, and the log says which those are. */
class OtherCachesTest {
  private static final String BOOKS = "--herdless.spring.caches=books";
  private static final String NONE = "--herdless.spring.caches=";

  @AutoClose private final Instances instances = new Instances();
  @AutoClose private final Log log = new Log();

  @EnableAutoConfiguration
  @EnableCaching
  static class Shop {
    @Bean
    Shelves shelves() {
      return new Shelves();
    }
  }

  static class Shelves {
    @Cacheable("books")
    public String book(int id) {
      return "book";
    }

    @Cacheable("towns")
    public String town(int id) {
      return "town";
    }
  }

  static class Stock {
    @CacheEvict("stock")
    public void sell(int id) {}
  }

  static class CacheBeans {
    @Bean
    Cache books() {
      return new CaffeineCache(
          "books", Caffeine.newBuilder().expireAfterWrite(Duration.ofMinutes(1)).build());
    }
  }

  static class Resolved {
    static final AtomicInteger RESOLUTIONS = new AtomicInteger();

    @Bean
    CacheResolver counting(CacheManager manager) {
      return call -> List.of(manager.getCache("towns" + RESOLUTIONS.incrementAndGet()));
    }

    @Cacheable(cacheResolver = "counting")
    public int of(int id) {
      return id;
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {NONE, BOOKS})
  void theInjectedManagerIsTheApplications(String caches) {
    ConfigurableApplicationContext context =
        instances.start(hiding(Shop.class), caches, "--spring.cache.cache-names=books,towns");

    assertThat(context.getBean(CacheManager.class))
        .isInstanceOf(CaffeineCacheManager.class)
        .isSameAs(context.getBean("cacheManager"));
    assertThat(context.getBeanProvider(CacheManager.class).stream())
        .flatMap(CacheManager::getCacheNames)
        .containsExactlyInAnyOrder("books", "towns");
  }

  @ParameterizedTest
  @ValueSource(strings = {NONE, BOOKS, ALL_CACHES})
  void metersCountOnce(String caches) {
    ConfigurableApplicationContext context =
        instances.start(
            hiding(Shop.class),
            caches,
            "--spring.cache.cache-names=books,towns",
            "--spring.cache.caffeine.spec=recordStats");
    for (int i = 0; i < 3; i++) {
      context.getBean(Shelves.class).town(1);
      context.getBean(Shelves.class).book(1);
    }

    for (String cache : List.of("towns", "books")) {
      assertThat(List.of(gets(context, cache, "hit"), gets(context, cache, "miss")))
          .containsExactly(2.0, 1.0);
      assertThat(
              context.getBean(MeterRegistry.class).get("cache.size").tag("cache", cache).gauges())
          .singleElement()
          .matches(size -> size.value() == 1)
          .matches(size -> size.getId().getTags().size() == 3);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {BOOKS, ALL_CACHES})
  void actuatorClearsTheOthersAndSaysWhatItLeft(String caches) throws Exception {
    ConfigurableApplicationContext context =
        instances.start(
            hiding(Shop.class),
            caches,
            "--spring.jmx.enabled=true",
            "--spring.jmx.unique-names=true",
            "--management.endpoints.jmx.exposure.include=caches");
    Cache sessions = context.getBean("cacheManager", CacheManager.class).getCache("sessions");
    sessions.put(1, "one");
    Object endpoint = context.getBean("cachesEndpoint");

    endpoint.getClass().getMethod("clearCaches").invoke(endpoint);

    assertThat(sessions.get(1)).isNull();
    assertThat(log.warnings()).singleElement().asString().contains("has not cleared books");
    assertThat(
            endpoint
                .getClass()
                .getMethod("cache", String.class, String.class)
                .invoke(endpoint, "books", null))
        .isNotNull();
  }

  @Test
  void bootPrefersTheApplicationsOwnCacheBeans() {
    ConfigurableApplicationContext context =
        instances.start(hiding(Shop.class).sources(CacheBeans.class));

    assertThat(context.getBean(CacheManager.class).getCache("books"))
        .isSameAs(context.getBean("books"));
  }

  @Test
  void bootPassesOverRedisWhereItIsNotSetUp() throws ClassNotFoundException {
    Class.forName("org.springframework.data.redis.connection.RedisConnectionFactory");

    assertThat(instances.start(hiding(Shop.class)).getBean(CacheManager.class).getClass())
        .isEqualTo(CaffeineCacheManager.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {NONE, BOOKS})
  void aCustomizersCacheWithAnExpiryStaysWhereItWas(String caches) {
    ConfigurableApplicationContext context = instances.start(expiringTowns(), caches);

    assertThat(node(context).getCacheNames()).containsExactly("books");
    assertThat(context.getBean(CacheManager.class).getCache("towns"))
        .isInstanceOf(ConcurrentMapCache.class);
    assertThat(log.text())
        .contains("refused its JCacheManagerCustomizer")
        .doesNotContain("serves every cache");
  }

  @ParameterizedTest
  @ValueSource(strings = {"--herdless.spring.caches=towns", "--spring.cache.type=jcache"})
  void unlessItIsAskedFor(String setting) {
    assertThatThrownBy(() -> instances.start(expiringTowns(), setting))
        .hasMessageContaining("Cache 'towns' refuses");
  }

  @Test
  void aResolverIsAskedOnceForEachCall() {
    ConfigurableApplicationContext context =
        instances.start(hiding(Shop.class).sources(Resolved.class), BOOKS);

    context.getBean(Resolved.class).of(1);

    assertThat(Resolved.RESOLUTIONS).hasValue(1);
  }

  @Test
  void theTableSaysWhoServesEachCacheAndWhatCouldMove() {
    instances.start(hiding(Shop.class).sources(Stock.class), BOOKS + ",typo");

    assertThat(log.text())
        .contains(
            """
            Herdless serves the caches books, typo
             cache served by why
             books Herdless it is named
             stock CaffeineCacheManager 'cacheManager' @CacheEvict on %s.sell changes it
             towns CaffeineCacheManager 'cacheManager' it is not named
             typo Herdless it is named, although no annotation was found for it
            """
                .formatted(Stock.class.getName()),
            "\n herdless.spring.caches=books,towns,typo\n");
    assertThat(log.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--spring.cache.caffeine.spec=expireAfterWrite=1m",
        "--spring.cache.caffeine.spec=expireAfterAccess=1m"
      })
  void namingACacheThatHadATimeToLiveWarns(String setting) {
    instances.start(hiding(Shop.class), BOOKS, setting);

    assertThat(log.warnings()).singleElement().asString().contains("'books' had a time to live");
  }

  @Test
  void soDoesNamingOneWhoseProviderDoesNotTell() {
    instances.start(Shop.class, BOOKS, "--spring.cache.cache-names=books");

    assertThat(log.warnings()).singleElement().asString().contains("'books' may have had a time");
  }

  @ParameterizedTest
  @ValueSource(strings = {"simple", "none"})
  void theManualsSettingsForTestsThatClearCachesWork(String type) {
    ConfigurableApplicationContext context =
        instances.start(alone(Shop.class), NONE, "--spring.cache.type=" + type);
    CacheManager manager = context.getBean(CacheManager.class);
    context.getBean(Shelves.class).book(1);

    manager.getCacheNames().forEach(name -> manager.getCache(name).clear());

    assertThat(manager.getCacheNames()).containsExactly("books");
    assertThat(manager.getCache("books").get(1)).isNull();
  }

  @Test
  void codeThatClearsEachCacheIsRefusedOnlyAfterTheOthers() {
    CacheManager manager =
        instances
            .start(hiding(Shop.class), BOOKS, "--spring.cache.cache-names=books,towns")
            .getBean(CacheManager.class);

    assertThat(manager.getCacheNames()).containsExactly("towns", "books");
  }

  private static SpringApplicationBuilder expiringTowns() {
    return Instances.customized(
        alone(Shop.class),
        manager ->
            manager.createCache(
                "towns",
                new MutableConfiguration<>()
                    .setExpiryPolicyFactory(
                        CreatedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ONE_HOUR))));
  }

  private static double gets(ConfigurableApplicationContext context, String cache, String result) {
    return context
        .getBean(MeterRegistry.class)
        .get("cache.gets")
        .tags("cache", cache, "result", result)
        .functionCounters()
        .stream()
        .mapToDouble(FunctionCounter::count)
        .sum();
  }
}
