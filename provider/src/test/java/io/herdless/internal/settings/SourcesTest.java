package io.herdless.internal.settings;

import static io.herdless.internal.settings.Given.environment;
import static io.herdless.internal.settings.Given.properties;
import static io.herdless.internal.settings.Given.settings;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessConfiguration;
import io.herdless.StoreType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SourcesTest {
  private static final HerdlessConfiguration<?, ?> NO_CODE = new HerdlessConfiguration<>();

  @Test
  void theLaterSourceWinsAndAnEmptyValueResets(@TempDir Path directory) throws IOException {
    Path file =
        Files.writeString(
            directory.resolve("node.properties"),
            """
            herdless.ring.replicas=1
            herdless.max-queued-loads=1
            herdless.max-key-bytes=1
            herdless.max-value-bytes=1
            herdless.max-concurrent-loads=1
            """);

    NodeSettings node =
        Settings.load(
                file.toUri(),
                Given.NO_RESOURCES,
                Map.of("HERDLESS_MAX_QUEUED_LOADS", "2", "HERDLESS_MAX_KEY_BYTES", "2"),
                properties("max-key-bytes=3", "max-value-bytes=3"),
                properties("max-value-bytes=4", "max-concurrent-loads= "))
            .node();

    assertThat(
            List.of(
                node.ringReplicas(),
                node.maxQueuedLoads(),
                node.maxKeyBytes(),
                node.maxValueBytes(),
                node.maxConcurrentLoads()))
        .containsExactly(1, 2, 3, 4, 1024);
  }

  @Test
  void codeStandsBetweenAllCachesAndOne() {
    Settings settings =
        settings("max-bytes=1", "cache.a.b.max-bytes=3", "cache.reset.max-bytes=", "store=LRU");
    var code = new HerdlessConfiguration<>().setMaxBytes(2);

    assertThat(settings.cache("a", NO_CODE))
        .isEqualTo(
            new CacheSettings(
                1,
                false,
                0.125,
                StoreType.LRU,
                true,
                Duration.ofMinutes(1),
                "",
                false,
                List.of(),
                List.of(),
                false));
    assertThat(settings.cache("a", code).maxBytes()).isEqualTo(2);
    assertThat(settings.cache("reset", code).maxBytes()).isEqualTo(2);
    assertThat(settings.cache("a.b", code).maxBytes()).isEqualTo(3);
  }

  @Test
  void everyOptionOfACacheCanBeSetEitherWay() {
    var code =
        new HerdlessConfiguration<>()
            .setMaxBytes(1024)
            .setHotFraction(0.5)
            .setStore(StoreType.OFFHEAP)
            .setLoadTimeout(Duration.ofSeconds(3))
            .setVersion("v 2")
            .setRememberAbsent(true)
            .setAllowedClasses(List.of("a.B$C", "d.**"));
    Settings settings =
        settings(
            "cache.c.max-bytes=1k",
            "cache.c.hot-fraction=50%",
            "cache.c.store=Off-Heap",
            "cache.c.load-timeout=PT3S",
            "cache.c.version=\"v 2\"",
            "cache.c.remember-absent=yes",
            "cache.c.allowed-classes=a.B$C, d.**,");

    assertThat(settings.cache("c", NO_CODE))
        .isEqualTo(settings.cache("other", code))
        .isEqualTo(
            new CacheSettings(
                1024,
                false,
                0.5,
                StoreType.OFFHEAP,
                true,
                Duration.ofSeconds(3),
                "v 2",
                true,
                List.of("a.B$C", "d.**"),
                List.of(),
                false));
  }

  @Test
  void aVariableReachesACacheWhoseNameItCannotSpell() {
    Settings settings =
        environment(
            Map.of(
                "HERDLESS_CACHE_SHOP_PRICES_LOADER", "a.Prices",
                "HERDLESS_CACHE_USER_NAMES_KEY_TYPE", "java.lang.Long",
                "HERDLESS_CACHE_IN_CODE_MAX_BYTES", "5"),
            "cache.Shop.prices.value-type=byte[]");

    assertThat(settings.declaredCaches())
        .containsExactly(
            new CacheDeclaration("Shop.prices", "a.Prices", null, "byte[]"),
            new CacheDeclaration("user_names", null, "java.lang.Long", null));
    assertThat(settings.cache("in-Code", NO_CODE).maxBytes()).isEqualTo(5);
  }

  @Test
  void kubernetesServiceLinksAreIgnored() {
    Map<String, String> variables = new HashMap<>();
    for (String service : List.of("HERDLESS", "HERDLESS_PEERS", "HERDLESS_CACHE")) {
      variables.put(service + "_SERVICE_HOST", "127.0.0.1");
      variables.put(service + "_SERVICE_PORT", "7001");
      variables.put(service + "_SERVICE_PORT_STORE", "7001");
      for (String suffix :
          List.of("", "_7001_TCP", "_53_UDP_PROTO", "_1_TCP_PORT", "_1_TCP_ADDR")) {
        variables.put(service + "_PORT" + suffix, "tcp://127.0.0.1:7001");
      }
    }

    assertThat(environment(variables).node()).isEqualTo(settings().node());
  }

  @Test
  void defaultsAndValuesOfOtherTypesCount() {
    Properties given = new Properties(properties("ring.replicas=7", "insecure=false"));
    given.put("herdless.insecure", true);
    given.put("herdless.peer-timeout", Duration.ofMillis(1500));
    given.put("herdless.hot-fraction", 0.0001);
    given.put("herdless.allowed-classes", List.of(Map.Entry.class, "a.*"));
    given.put("peers", "foreign");
    given.put(42, "foreign");

    Settings settings = settings(given);

    assertThat(settings.node().ringReplicas()).isEqualTo(7);
    assertThat(settings.node().insecure()).isTrue();
    assertThat(settings.node().peerTimeout()).hasMillis(1500);
    assertThat(settings.cache("c", NO_CODE).hotFraction()).isEqualTo(0.0001);
    assertThat(settings.cache("c", NO_CODE).allowedClasses())
        .containsExactly("java.util.Map$Entry", "a.*");
  }

  @Test
  void aDefaultThatPropertiesHidesIsNotLostSilently() {
    Properties defaults = new Properties();
    defaults.put("herdless.max-bytes", 5);

    assertThatThrownBy(() -> settings(new Properties(defaults)))
        .hasMessageContainingAll("herdless.max-bytes", "not a String");
  }

  @ParameterizedTest
  @CsvSource({
    "peer, \"herdless.peers\"",
    "maxBytes, \"herdless.max-bytes\"",
    "ring-hash, \"herdless.ring.hash\"",
    "tls.keystore, \"herdless.tls.key-store\"",
    "loader, \"herdless.cache.NAME.loader\"",
    "cache.a.b.max_byte, \"herdless.cache.a.b.max-bytes\"",
    "caches.users.store, \"herdless.cache.users.store\"",
    "cache.users.max-value-bytes, herdless.max-value-bytes applies to the whole node"
  })
  void anUnknownNameGetsTheNearestSpelling(String name, String advice) {
    assertThatThrownBy(() -> settings(name + "=1"))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("\"herdless." + name + "\" (from the Properties given", advice);
  }

  @Test
  void aVariableIsNamedAsAVariable() {
    assertThatThrownBy(() -> environment(Map.of("HERDLESS_CACHE_USERS_MAXBYTES", "1")))
        .hasMessageContainingAll("the environment", "\"HERDLESS_CACHE_USERS_MAX_BYTES\"");
    assertThatThrownBy(() -> environment(Map.of("HERDLESS_CACHE_USERS_MAX_BYTES", "lots")))
        .hasMessageContainingAll("HERDLESS_CACHE_USERS_MAX_BYTES (from the environment)", "lots");
  }
}
