package io.herdless.groupcache;

import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestOrigin.valueFor;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessConfiguration;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.List;
import java.util.Random;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What Herdless nodes keep of the native guarantees when they speak Go's protocol. Needs no Go. */
class JavaOnlyTest {
  @AutoClose
  private final TestFleet fleet =
      TestFleet.start(2, "protocol=groupcache", "hot-fraction=0", "max-value-bytes=4MiB");

  @Test
  void eachKeyLoadsOnceAndAHitIsToldFromALoad() {
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = fleet.caches(origin);

    for (Cache<String, String> cache : caches) {
      keys(100).forEach(key -> assertThat(cache.get(key)).isEqualTo(valueFor(key)));
    }

    assertThat(origin.loaded()).isEqualTo(keys(100));
    assertThat(statistics(caches.get(0)).misses()).isEqualTo(100);
    assertThat(statistics(caches.get(1)).misses()).isZero();
  }

  @Test
  void absentStaysDistinctFromFailed() {
    TestOrigin<String, String> origin = new TestOrigin<>(key -> null);
    Cache<String, String> cache = fleet.caches(origin).get(0);

    assertThat(cache.get(keyOwnedBy(fleet.url(1), cache))).isNull();
    assertThat(origin.loads()).isOne();
  }

  @Test
  void aFailureKeepsItsClassAndMessage() {
    TestOrigin<String, String> origin =
        new TestOrigin<>(
            key -> {
              throw new IllegalStateException("no caf\u00e9");
            });
    Cache<String, String> cache = fleet.caches(origin).get(0);

    assertThatThrownBy(() -> cache.get(keyOwnedBy(fleet.url(1), cache)))
        .isInstanceOf(CacheLoaderException.class)
        .hasMessageEndingWith("java.lang.IllegalStateException: no caf\u00e9");
    assertThat(origin.loads()).isOne();
  }

  @Test
  void aValueTravelsUpToTheLimit() {
    byte[] largest = new byte[4 << 20];
    new Random(1).nextBytes(largest);
    TestOrigin<String, byte[]> origin =
        new TestOrigin<>(key -> key.equals("largest") ? largest : new byte[largest.length + 1]);
    Cache<String, byte[]> cache =
        fleet.caches("test", readThrough(String.class, byte[].class, origin)).get(0);
    fleet.node(0).setPeers(List.of(fleet.url(1)));

    assertThat(cache.get("largest")).isEqualTo(largest);
    assertThatThrownBy(() -> cache.get("larger"))
        .isExactlyInstanceOf(CacheException.class)
        .hasMessageContainingAll("herdless.max-value-bytes", fleet.url(1));
  }

  @Test
  void cachesOfOtherTypesShareNothing() {
    Cache<String, String> text = TestFleet.cache(fleet.node(0), TestOrigin.plain());
    fleet
        .node(1)
        .createCache("test", readThrough(String.class, Long.class, new TestOrigin<>(key -> 7L)));
    String key = keyOwnedBy(fleet.url(1), text);

    assertThat(text.get(key)).isEqualTo(valueFor(key));
  }

  @Test
  void aVersionIsNotConfusedWithANameThatEndsLikeOne() {
    Cache<String, String> versioned = fleet.caches("a", labelled("versioned", "1")).get(0);
    Cache<String, String> named = fleet.caches("a@1", labelled("named", "")).get(0);
    Cache<String, String> newer = fleet.node(0).createCache("b", labelled("new", "2"));
    fleet.node(1).createCache("b", labelled("old", "1"));
    fleet.node(0).setPeers(List.of(fleet.url(1)));

    assertThat(versioned.get("key")).isEqualTo("versioned");
    assertThat(named.get("key")).isEqualTo("named");
    assertThat(newer.get("key")).isEqualTo("new");
    assertThat(statistics(versioned).loads() + statistics(named).loads()).isZero();
  }

  @Test
  void aNodeThatClosesHandsNothingOver() {
    TestOrigin<String, String> origin = TestOrigin.plain();
    Cache<String, String> cache = fleet.caches(origin).get(0);
    String key = keyOwnedBy(fleet.url(1), cache);
    cache.get(key);

    fleet.node(1).close();

    assertThat(cache.get(key)).isEqualTo(valueFor(key));
    assertThat(origin.loaded()).containsExactly(key, key);
  }

  private static HerdlessConfiguration<String, String> labelled(String value, String version) {
    TestOrigin<String, String> origin = new TestOrigin<>(key -> value);
    return new HerdlessConfiguration<>(readThrough(String.class, String.class, origin))
        .setVersion(version);
  }
}
