package io.herdless;

import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestOrigin.valueFor;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.FactoryBuilder;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class HerdlessConfigurationTest {
  private interface Option extends UnaryOperator<HerdlessConfiguration<String, String>> {}

  static Stream<Named<Option>> options() {
    return Stream.of(
        named("maxBytes", it -> it.setMaxBytes(0)),
        named("hotFraction", it -> it.setHotFraction(0)),
        named("store", it -> it.setStore(StoreType.HEAP)),
        named("loadTimeout", it -> it.setLoadTimeout(Duration.ofSeconds(1))),
        named("version", it -> it.setVersion("")),
        named("rememberAbsent", it -> it.setRememberAbsent(false)),
        named("allowedClasses", it -> it.setAllowedClasses(List.of("com.shop.*"))),
        named("keyCodec", it -> it.setKeyCodecFactory(FactoryBuilder.factoryOf("shop.Keys"))),
        named("valueCodec", it -> it.setValueCodecFactory(FactoryBuilder.factoryOf("shop.Values"))),
        named(
            "evictionListener",
            it -> it.setEvictionListenerFactory(FactoryBuilder.factoryOf("shop.Evictions"))));
  }

  @ParameterizedTest
  @MethodSource("options")
  void anOptionCountsInEqualsAndSurvivesCopyingAndSerialization(Option option) throws Exception {
    HerdlessConfiguration<String, String> set = option.apply(new HerdlessConfiguration<>());

    assertThat(set).isNotEqualTo(new HerdlessConfiguration<>());
    assertThat(List.of(new HerdlessConfiguration<>(set), serialized(set)))
        .allSatisfy(copy -> assertThat(copy).isEqualTo(set).hasSameHashCodeAs(set));
  }

  @Test
  void withNoOptionItEqualsAPlainConfigurationBothWays() {
    Object plain = new MutableConfiguration<>().setReadThrough(true);
    Object herdless = new HerdlessConfiguration<>().setReadThrough(true);

    assertThat(herdless).isEqualTo(plain).hasSameHashCodeAs(plain);
    assertThat(plain).isEqualTo(herdless);
    assertThat(herdless).isNotEqualTo(new MutableConfiguration<>());
  }

  static Stream<Named<Option>> badOptions() {
    return Stream.of(
        named("negative bytes", it -> it.setMaxBytes(-1)),
        named("all to the mirror", it -> it.setHotFraction(1)),
        named("NaN", it -> it.setHotFraction(Double.NaN)),
        named("no time", it -> it.setLoadTimeout(Duration.ZERO)),
        named("years", it -> it.setLoadTimeout(Duration.ofDays(366))));
  }

  @ParameterizedTest
  @MethodSource("badOptions")
  void aValueOutOfRangeIsRefusedAtOnce(Option option) {
    assertThatThrownBy(() -> option.apply(new HerdlessConfiguration<>()))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("but is");
  }

  @Test
  void codeOverridesThePropertyForAllCachesAndYieldsToTheCachesOwn() {
    try (CacheManager manager = TestFleet.manager("max-bytes=1000", "cache.own.max-bytes=3000")) {
      HerdlessConfiguration<String, String> code = plain().setMaxBytes(2000);

      assertThat(
              List.of(
                  manager.createCache("all", plain()),
                  manager.createCache("code", code),
                  manager.createCache("own", code)))
          .map(cache -> statistics(cache).store().maxBytes())
          .containsExactly(1000L, 2000L, 3000L);
    }
  }

  @Test
  void theOptionsForLoadsTakeEffect() {
    TestOrigin<String, String> origin =
        new TestOrigin<>(
            key -> {
              new CountDownLatch(key.equals("stuck") ? 1 : 0).await();
              return null;
            });
    try (CacheManager manager = TestFleet.manager()) {
      Cache<String, String> remembering =
          manager.createCache("a", of(origin).setRememberAbsent(true));
      Cache<String, String> hasty =
          manager.createCache("b", of(origin).setLoadTimeout(Duration.ofMillis(20)));

      assertThat(remembering.get("absent")).isNull();
      assertThat(remembering.get("absent")).isNull();
      assertThat(origin.loads()).isEqualTo(1);
      assertThatThrownBy(() -> hasty.get("stuck")).hasMessageContaining("load-timeout of 20");
    }
  }

  @Test
  void theOptionsForAFleetTakeEffect() {
    try (TestFleet fleet = TestFleet.start(2)) {
      Cache<String, String> old =
          fleet
              .node(0)
              .createCache("test", plain().setMaxBytes(4000).setHotFraction(0.25).setVersion("1"));
      Cache<String, String> raised =
          fleet.node(1).createCache("test", of(new TestOrigin<>(key -> "new")).setVersion("2"));
      String key = keyOwnedBy(fleet.url(0), old);

      assertThat(statistics(old).mirror().maxBytes()).isEqualTo(1000);
      assertThat(old.get(key)).isEqualTo(valueFor(key));
      assertThat(raised.get(key)).isEqualTo("new");
    }
  }

  @Test
  @SuppressWarnings("unchecked") // getConfiguration takes a raw class.
  void aCacheSharesItsConfigurationWithNoOne() {
    try (CacheManager manager = TestFleet.manager()) {
      HerdlessConfiguration<String, String> given = plain().setVersion("1");
      Cache<String, String> cache = manager.createCache("test", given);
      HerdlessConfiguration<String, String> asGiven = new HerdlessConfiguration<>(given);

      given.setVersion("2");
      cache.getConfiguration(HerdlessConfiguration.class).setVersion("3");

      assertThat((Object) cache.getConfiguration(HerdlessConfiguration.class)).isEqualTo(asGiven);
    }
  }

  private static HerdlessConfiguration<String, String> plain() {
    return of(TestOrigin.plain());
  }

  private static HerdlessConfiguration<String, String> of(TestOrigin<String, String> origin) {
    return new HerdlessConfiguration<>(readThrough(String.class, String.class, origin));
  }

  private static Object serialized(Object object) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(object);
    }
    return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
  }
}
