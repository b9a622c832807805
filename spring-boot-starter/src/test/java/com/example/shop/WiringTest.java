package com.example.shop;

import static com.example.shop.Instances.alone;
import static com.example.shop.Instances.hiding;
import static com.example.shop.Instances.node;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.launch.Ports;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import javax.cache.Caching;
import javax.cache.annotation.CacheRemove;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.context.SpringBootTestContextBootstrapper;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Primary;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.core.io.UrlResource;

/** What adding the starter does to an application, and what it leaves alone. */
class WiringTest {
  @AutoClose private final Instances instances = new Instances();

  static class Prices {
    final AtomicInteger runs = new AtomicInteger();

    @Cacheable("prices")
    public int price(String sku) {
      return runs.incrementAndGet();
    }

    @Cacheable("prices")
    public Optional<Integer> none(String sku) {
      runs.incrementAndGet();
      return Optional.empty();
    }

    @Cacheable({"stock", "prices"})
    public int both(String sku) {
      return runs.incrementAndGet();
    }
  }

  static class Stock {
    @CacheEvict("stock")
    public void sell(String sku) {}

    @CachePut("stock")
    public int count(String sku) {
      return 0;
    }

    @CacheRemove(cacheName = "stock")
    public void lose(String sku) {}
  }

  @EnableAutoConfiguration
  @EnableCaching
  static class Shop {
    @Bean
    Prices prices() {
      return new Prices();
    }
  }

  static class ShopWithStock extends Shop {
    @Bean
    Stock stock() {
      return new Stock();
    }
  }

  static class ShopWithItsOwnManager extends ShopWithStock {
    @Bean
    @Primary
    ConcurrentMapCacheManager own() {
      return new ConcurrentMapCacheManager();
    }
  }

  @Test
  void aloneAndWithNoPropertiesItServesEveryCacheAsASingleNode() {
    ConfigurableApplicationContext context = instances.start(alone(Shop.class));

    assertThat(node(context).getSelf()).isEmpty();
    assertThat(node(context).getCacheNames()).containsExactly("prices", "stock");
    assertThat(
            List.of(
                context.getBean(Prices.class).price("a"), context.getBean(Prices.class).price("a")))
        .containsOnly(1);
  }

  @ParameterizedTest
  @CsvSource({"caffeine, CaffeineCache", "'', JCacheCache", "own, ConcurrentMapCache"})
  void besideAnotherProviderItServesOnlyTheNamedCaches(String type, String otherCache) {
    ConfigurableApplicationContext context =
        instances.start(
            type.equals("own") ? ShopWithItsOwnManager.class : ShopWithStock.class,
            type.equals("caffeine") ? "--spring.cache.type=caffeine" : "--unused",
            "--spring.cache.cache-names=stock",
            "--herdless.spring.caches=prices");
    Prices prices = context.getBean(Prices.class);
    Cache stock = context.getBean(CacheManager.class).getCache("stock");

    assertThat(node(context).getCacheNames()).containsExactly("prices");
    assertThat(stock.getClass().getSimpleName()).isEqualTo(otherCache);
    assertThat(prices.both("a")).isOne();
    assertThat(stock.get("a", Integer.class)).isOne();
    context.getBean(Stock.class).sell("a");
    assertThat(stock.get("a")).isNull();
    assertThat(prices.both("a")).isOne();
  }

  @Test
  void besideCaffeineItTakesNothingUnasked() {
    ConfigurableApplicationContext context =
        instances.start(
            hiding(ShopWithStock.class), "--spring.cache.caffeine.spec=expireAfterWrite=1m");

    assertThat(node(context).getCacheNames()).isEmpty();
    assertThat(context.getBean(CacheManager.class).getCache("prices").getClass().getSimpleName())
        .isEqualTo("CaffeineCache");
  }

  @Test
  void hibernateIsToldOfTheOtherJCacheProvider() {
    assertThat(
            instances
                .start(Shop.class)
                .getEnvironment()
                .getProperty("spring.jpa.properties.hibernate.javax.cache.provider"))
        .endsWith("CaffeineCachingProvider");
  }

  @EnableAutoConfiguration
  @Import(Prices.class)
  static class ShopWithNoCaching {}

  @Test
  void theLogDoesNotClaimToServeAnApplicationThatHasNotEnabledCaching() {
    try (Log log = new Log()) {
      instances.start(alone(ShopWithNoCaching.class));

      assertThat(log.text()).contains("has no @EnableCaching").doesNotContain("Herdless serves");
    }
  }

  static class ShopThatAsksForTheProvider extends Shop {
    @Bean
    String provider() {
      return Caching.getCachingProvider().toString();
    }
  }

  @Test
  void codeThatAsksForTheOnlyProviderIsToldWhichToName() {
    try (Log log = new Log()) {
      assertThatThrownBy(() -> instances.start(ShopThatAsksForTheProvider.class));

      assertThat(log.text()).contains("Caching.getCachingProvider(\"com.github.benmanes.caffeine.");
    }
  }

  @Test
  void aMethodThatWouldChangeAHerdlessCacheStopsStartUp() {
    assertThatThrownBy(() -> instances.start(ShopWithStock.class, Instances.ALL_CACHES))
        .hasMessageContainingAll(
            "cache 'stock'",
            "@CacheEvict on " + Stock.class.getName() + ".sell",
            "@CachePut on",
            "@CacheRemove on",
            "herdless.spring.caches",
            "PeriodKey");
  }

  @Test
  void settingsComeFromYamlProfilesPlaceholdersAndArguments(@TempDir Path folder)
      throws IOException {
    List<String> urls = Ports.freeUrls(2);
    Path yaml =
        Files.writeString(
            folder.resolve("shop.yaml"),
            """
        herdless:
          peers: [http://127.0.0.1:1]
        ---
        spring.config.activate.on-profile: fleet
        herdless:
          self: ${first}
          peers:
            - ${first}
            - %s
          spring.caches: [prices]
          cache.prices.maxBytes: 8MB
        """
                .formatted(urls.get(1)));

    HerdlessCacheManager node =
        node(
            instances.start(
                Shop.class,
                "--spring.config.location=" + yaml.toUri(),
                "--spring.profiles.active=fleet",
                "--first=" + urls.get(0)));

    assertThat(node.getPeers()).containsExactlyInAnyOrderElementsOf(urls);
    assertThat(node.getCache("prices").unwrap(HerdlessCache.class).statistics().store().maxBytes())
        .isEqualTo(7 << 20);
  }

  @Test
  void theVersionFollowsTheBuildUnlessItIsSet(@TempDir Path build) throws IOException {
    Files.createDirectories(build.resolve("com/example"));
    List<String> versions = new ArrayList<>();
    for (String code : List.of("old", "old", "new")) {
      Files.writeString(build.resolve("com/example/Other.class"), code);
      ClassLoader classes =
          new URLClassLoader(new URL[] {build.toUri().toURL()}, getClass().getClassLoader());
      versions.add(
          node(instances.start(
                  new SpringApplicationBuilder(new DefaultResourceLoader(classes), Shop.class)))
              .getProperties()
              .getProperty("herdless.version"));
    }

    assertThat(versions.get(0))
        .startsWith("build-")
        .isEqualTo(versions.get(1))
        .isNotEqualTo(versions.get(2));
    assertThat(node(instances.start(Shop.class, "--herdless.version=7")).getProperties())
        .containsEntry("herdless.version", "7");
  }

  @Test
  void aCustomizerMayCreateACacheWithNoLoader() {
    ConfigurableApplicationContext context =
        instances.start(
            Instances.customized(
                alone(Shop.class),
                manager ->
                    manager.createCache(
                        "prices", new MutableConfiguration<>().setStatisticsEnabled(true))),
            "--spring.cache.cache-names=prices");

    assertThat(context.getBean(Prices.class).price("a")).isOne();
    @SuppressWarnings("unchecked")
    CompleteConfiguration<?, ?> configuration =
        node(context).getCache("prices").getConfiguration(CompleteConfiguration.class);
    assertThat(configuration.isStatisticsEnabled()).isTrue();
  }

  @Test
  void cachedTestContextsAndARestartShareOneSelf() {
    String[] arguments = {
      "--herdless.self=" + Ports.freeUrl(),
      Instances.ALL_CACHES,
      "--org.springframework.boot.test.context.SpringBootTestContextBootstrapper=true"
    };
    ConfigurableApplicationContext first = instances.start(Shop.class, arguments);
    ConfigurableApplicationContext second = instances.start(Shop.class, arguments);
    Prices prices = first.getBean(Prices.class);
    first.stop();
    first.start();

    assertThat(node(second).getSelf()).isEmpty();
    assertThat(
            List.of(prices.price("a"), prices.price("a"), second.getBean(Prices.class).price("a")))
        .containsOnly(1);

    first.close();
    assertThat(prices.price("a")).as("after the close, the method just runs").isEqualTo(2);
    assertThat(node(instances.start(Shop.class, arguments)).getSelf()).isPresent();
  }

  @Test
  void aPlaceholderThatOnlyADeploymentResolvesMakesATestASingleNode() {
    String[] fleet = {
      "--herdless.self=http://${NO_POD_IP}:7001",
      "--herdless.peers=http://127.0.0.1:1",
      "--herdless.secret=half-${NO_SECRET}"
    };

    assertThatThrownBy(() -> instances.start(Shop.class, fleet[2]))
        .rootCause()
        .hasMessageContainingAll("herdless.secret", "NO_SECRET")
        .hasMessageNotContaining("half-");
    ConfigurableApplicationContext test =
        instances.start(
            alone(Shop.class)
                .properties(SpringBootTestContextBootstrapper.class.getName() + "=true"),
            fleet);
    assertThat(node(test).getSelf()).isEmpty();
    assertThat(test.getBean(Prices.class).price("a")).isOne();
  }

  @ParameterizedTest
  @CsvSource({
    "unused=true, 1",
    "herdless.remember-absent=true, 1",
    "herdless.remember-absent=false, 2",
    "herdless.cache.prices.remember-absent=false, 2"
  })
  void nullIsCachedUnlessTheApplicationSaysOtherwise(String setting, int runs) {
    Prices prices = instances.start(alone(Shop.class), "--" + setting).getBean(Prices.class);

    for (int i = 0; i < 2; i++) {
      assertThat(prices.none("a")).isEmpty();
    }

    assertThat(prices.price("b")).isEqualTo(runs + 1);
  }

  @Test
  void metricsAreBoundWithNoCode() {
    ConfigurableApplicationContext context = instances.start(Shop.class, Instances.ALL_CACHES);
    context.getBean(Prices.class).price("a");

    assertThat(context.getBean(MeterRegistry.class).get("herdless.miss").timer().count()).isOne();
    await()
        .untilAsserted(
            () ->
                assertThat(
                        context
                            .getBean(MeterRegistry.class)
                            .find("herdless.cache.loads")
                            .tag("cache", "prices")
                            .functionCounters())
                    .singleElement()
                    .matches(loads -> loads.count() == 1));
  }

  @Test
  void ideMetadataListsEveryProperty() throws IOException {
    String metadata = allMetadata();
    Path manual = Manual.page("configuration.md");
    String forAllCaches = Files.readString(manual).split("These are for one cache only", -1)[0];

    assertThat(Pattern.compile("(?m)^\\| `([a-z.-]+)` \\|").matcher(forAllCaches).results())
        .hasSizeGreaterThan(30)
        .allSatisfy(row -> assertThat(metadata).contains("\"herdless." + row.group(1) + "\""));
  }

  private String allMetadata() throws IOException {
    StringBuilder all = new StringBuilder();
    for (URL url :
        Collections.list(
            getClass()
                .getClassLoader()
                .getResources("META-INF/spring-configuration-metadata.json"))) {
      all.append(new UrlResource(url).getContentAsString(UTF_8));
    }
    return all.toString();
  }
}
