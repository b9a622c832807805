package io.herdless.groupcache;

import static io.herdless.groupcache.GoNode.Serving.THROUGH_MUX;
import static io.herdless.groupcache.MixedFleet.GROUP;
import static io.herdless.groupcache.MixedFleet.keyOwnedBy;
import static io.herdless.groupcache.MixedFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.CacheStatistics;
import io.herdless.PeerStatistics.State;
import io.herdless.testing.Callers;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Loads that fail or take long, and Go nodes that die or freeze. */
@Tag("long")
class GoFailureTest {
  @Test
  void aGoOwnersFailureReachesTheCallerAndIsNotKept() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX)) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      Cache<String, String> cache = fleet.caches(origin).get(0);
      GoNode go = fleet.go.get(0);
      String key = keyOwnedBy(go.url, "fail", cache);

      for (int i = 0; i < 2; i++) {
        assertThatThrownBy(() -> cache.get(key))
            .isInstanceOf(CacheLoaderException.class)
            .hasMessageContainingAll(go.url, "the Go origin is broken");
      }

      assertThat(fleet.loadedAnywhere(origin)).containsExactly(key, key);
      assertThat(fleet.java.peer(0, 2).state()).isEqualTo(State.UP);
    }
  }

  @Test
  void goLoadsForItselfWhenAJavaOwnerFailsOrHasNoValue() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX)) {
      TestOrigin<String, String> origin =
          new TestOrigin<>(
              key -> {
                if (key.startsWith("absent")) {
                  return null;
                }
                throw new IllegalStateException("the Java origin is broken");
              });
      Cache<String, String> cache = fleet.caches(origin).get(0);
      String absent = keyOwnedBy(fleet.java.url(0), "absent", cache);
      String broken = keyOwnedBy(fleet.java.url(0), "broken", cache);

      assertThat(fleet.go.get(0).get(GROUP, absent)).isEqualTo(valueFor(absent));
      assertThat(fleet.go.get(0).get(GROUP, broken)).isEqualTo(valueFor(broken));

      assertThat(origin.loaded()).containsExactly(absent, broken);
      assertThat(fleet.loadedInGo()).containsExactly(absent, broken);
    }
  }

  @Test
  void aLoadSlowerThanThePeerTimeoutIsWaitedForInEitherLanguage() {
    CountDownLatch release = new CountDownLatch(1);
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX, "peer-timeout=2s");
        Callers callers = new Callers()) {
      TestOrigin<String, String> origin =
          new TestOrigin<>(
              key -> {
                release.await();
                return valueFor(key);
              });
      Cache<String, String> cache = fleet.caches(origin).get(0);
      GoNode go = fleet.go.get(0);
      String inGo = keyOwnedBy(go.url, "slow", cache);
      String inJava = keyOwnedBy(fleet.java.url(1), "slow", cache);

      List<Future<String>> reads =
          List.of(
              callers.start(() -> cache.get(inGo)),
              callers.start(() -> cache.get(inJava)),
              callers.start(() -> go.get(GROUP, inJava)));
      await().until(() -> fleet.loadedAnywhere(origin).size() == 2);
      String quick = keyOwnedBy(go.url, "quick", cache);
      assertThat(cache.get(quick)).isEqualTo(valueFor(quick));
      await().during(Duration.ofMillis(3600)).until(() -> reads.stream().noneMatch(Future::isDone));
      go.release(GROUP);
      release.countDown();

      assertThat(Callers.results(reads))
          .containsExactly(valueFor(inGo), valueFor(inJava), valueFor(inJava));
      assertThat(fleet.loadedAnywhere(origin)).containsExactlyInAnyOrder(inGo, inJava, quick);
      assertThat(fleet.java.node(0).peerStatistics()).allMatch(peer -> peer.lastError().isEmpty());
    }
  }

  @Test
  void aGoLoadThatNeverEndsTimesTheCallerOut() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX, "load-timeout=200ms")) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      Cache<String, String> cache = fleet.caches(origin).get(0);

      assertThatThrownBy(() -> cache.get(keyOwnedBy(fleet.go.get(0).url, "slow", cache)))
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("load-timeout of 200ms");
      assertThat(origin.loaded()).isEmpty();
    }
  }

  @Test
  void javaNodesShareTheLoadsOfADeadGoNode() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX)) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      List<Cache<String, String>> caches = fleet.caches(origin);
      GoNode go = fleet.go.get(0);
      caches.get(0).get(keyOwnedBy(go.url, "warm", caches.get(0)));
      List<String> keys = keysOwnedBy(go.url, "k", caches.get(0)).limit(40).toList();

      go.close();
      for (String key : keys) {
        caches.forEach(cache -> assertThat(cache.get(key)).isEqualTo(valueFor(key)));
      }

      assertThat(origin.loaded()).isEqualTo(keys);
      assertThat(total(caches, CacheStatistics::failovers)).isGreaterThanOrEqualTo(40);
      assertThat(fleet.java.peer(0, 2).state()).isEqualTo(State.DOWN);
    }
  }

  /** The other Go node is next for some of the keys, and would wait on the frozen one for good. */
  @Test
  void aFrozenGoNodeIsPassedOverUntilItThaws() throws IOException {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX, "peer-timeout=2s");
        Callers callers = new Callers()) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      Cache<String, String> cache = fleet.caches(origin).get(0);
      GoNode go = fleet.go.get(0);
      String midLoad = keyOwnedBy(go.url, "slow", cache);
      Future<String> read = callers.start(() -> cache.get(midLoad));
      await().until(() -> go.loaded(GROUP).contains(midLoad));

      go.freeze();

      assertThat(Callers.result(read)).isEqualTo(valueFor(midLoad));
      assertThat(fleet.java.peer(0, 2).state()).isEqualTo(State.DOWN);
      keysOwnedBy(go.url, "k", cache)
          .limit(40)
          .forEach(key -> assertThat(cache.get(key)).isEqualTo(valueFor(key)));
      assertThat(origin.loads()).isEqualTo(41);

      go.thaw();

      await().until(() -> fleet.java.peer(0, 2).state() == State.UP);
      String later = keyOwnedBy(go.url, "later", cache);
      assertThat(cache.get(later)).isEqualTo(valueFor(later));
      assertThat(go.loaded(GROUP)).containsExactly(midLoad, later);
    }
  }

  @Test
  void aValuePastTheLimitIsRefusedFromGoAndLeftToGo() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX, "max-value-bytes=1KiB")) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      Cache<String, String> cache = fleet.caches(origin).get(0);
      GoNode go = fleet.go.get(0);
      fleet.setPeers(List.of(go.url));
      String fits = "k".repeat(1024 - valueFor("").length());

      assertThatThrownBy(() -> cache.get(fits + "k"))
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("the value has 1025 bytes, and herdless.max-value-bytes is 1024");
      assertThat(cache.get(fits)).hasSize(1024);
      assertThat(origin.loaded()).isEmpty();

      fleet.setPeers(List.of(fleet.java.url(0)));
      assertThat(go.get(GROUP, fits + "kk")).hasSize(1026);
      assertThat(origin.loads()).isOne();
    }
  }

  @Test
  void aGoValueThatJavaCannotDecodeIsLoadedInJava() {
    try (MixedFleet fleet = new MixedFleet(THROUGH_MUX)) {
      Cache<String, String> cache =
          fleet.caches("bytes", String.class, String.class, TestOrigin.plain()).get(0);
      String key = keyOwnedBy(fleet.go.get(0).url, "k", cache);

      assertThat(cache.get(key)).isEqualTo(valueFor(key));
      assertThat(fleet.loadedInGo()).containsExactly(key);
    }
  }
}
