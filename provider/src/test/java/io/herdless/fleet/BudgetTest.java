package io.herdless.fleet;

import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.CacheStatistics;
import io.herdless.StoreType;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a cache keeps, within its bytes, and what it refuses. */
class BudgetTest {
  @ParameterizedTest
  @EnumSource(StoreType.class)
  void aValueOverTheBudgetIsReturnedButNotStoredAndEvictsNothing(StoreType store) {
    TestOrigin<String, String> origin =
        new TestOrigin<>(key -> key.equals("huge") ? "x".repeat(2 << 20) : valueFor(key));
    try (TestFleet fleet = TestFleet.start(2, "max-bytes=1MiB", "store=" + store)) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      caches.forEach(cache -> keys(100).forEach(cache::get));

      caches.forEach(cache -> assertThat(cache.get("huge").length()).isEqualTo(2 << 20));

      assertThat(origin.loads()).isEqualTo(102);
      assertThat(total(caches, counts -> counts.store().entries())).isEqualTo(100);
      assertThat(total(caches, counts -> counts.store().evictions() + counts.mirror().evictions()))
          .isZero();
    }
  }

  @ParameterizedTest
  @EnumSource(StoreType.class)
  void largeAndSmallValuesOfOneBatchArriveWhole(StoreType store) {
    Function<Integer, byte[]> bytes =
        length -> {
          byte[] value = new byte[length];
          new Random(length).nextBytes(value);
          return value;
        };
    Set<Integer> lengths =
        Set.of(
            0, 1, 127, 128, 65_535, 65_536, 65_537, 262_144, 262_145, 1_000_000, 3_000_000, 5, 6, 7,
            24 << 20);
    try (TestFleet fleet = TestFleet.plan(2, "store=" + store, "hot-fraction=0")) {
      fleet.startNode(0, "peers=" + fleet.url(1));
      fleet.startNode(1, "peers=" + fleet.url(1));
      TestOrigin<Integer, byte[]> origin = new TestOrigin<>(bytes::apply);
      Cache<Integer, byte[]> cache =
          fleet.caches("test", readThrough(Integer.class, byte[].class, origin)).get(0);

      for (int round = 0; round < 2; round++) {
        assertThat(cache.getAll(lengths))
            .hasSameSizeAs(lengths)
            .allSatisfy(
                (length, value) -> assertThat(Arrays.equals(value, bytes.apply(length))).isTrue());
      }
      assertThat(origin.loads()).isEqualTo(lengths.size());
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aValueOrKeyPastEitherNodesLimitIsRefusedAndLoadedNowhereElse(int strictNode) {
    TestOrigin<String, String> origin =
        new TestOrigin<>(key -> "x".repeat(key.startsWith("key") ? 100_001 : 100_000));
    try (TestFleet fleet = TestFleet.plan(2)) {
      fleet.startNode(
          strictNode, "peers=" + fleet.url(1), "max-value-bytes=100000", "max-key-bytes=10");
      fleet.startNode(1 - strictNode, "peers=" + fleet.url(1));
      Cache<String, String> cache = fleet.caches(origin).get(0);

      assertThatThrownBy(() -> cache.get("key"))
          .hasMessageContaining(
              "the value has 100001 bytes, and herdless.max-value-bytes is 100000");
      assertThatThrownBy(() -> cache.get("01234567890"))
          .hasMessageContaining("the key has 11 bytes, and herdless.max-key-bytes is 10");
      assertThat(cache.get("0123456789").length()).isEqualTo(100_000);
      assertThat(origin.loaded()).containsExactly("key", "0123456789");
    }
  }

  @Test
  void noBudgetSharesLoadsAndStoresNothing() {
    CountDownLatch release = new CountDownLatch(1);
    TestOrigin<String, String> origin = TestOrigin.waitingFor(release);
    try (Callers callers = new Callers();
        TestFleet fleet = TestFleet.start(2, "max-bytes=0")) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      List<Future<String>> calls =
          caches.stream().map(cache -> callers.start(() -> cache.get("key"))).toList();
      await().until(() -> total(caches, CacheStatistics::loadsSaved) == 1);
      release.countDown();

      assertThat(results(calls)).containsOnly(valueFor("key"));
      caches.get(0).get("key");
      assertThat(origin.loads()).isEqualTo(2);
    }
  }

  @ParameterizedTest
  @EnumSource(StoreType.class)
  void rememberedAbsenceShieldsTheOriginWithinTheBudget(StoreType store) {
    TestOrigin<String, String> origin = new TestOrigin<>(key -> null);
    try (TestFleet fleet =
        TestFleet.start(2, "remember-absent=true", "max-bytes=256KiB", "store=" + store)) {
      List<Cache<String, String>> caches = fleet.caches(origin);

      for (int round = 0; round < 3; round++) {
        caches.forEach(cache -> keys(50).forEach(key -> assertThat(cache.get(key)).isNull()));
      }
      assertThat(origin.loads()).isEqualTo(50);
      caches.forEach(cache -> assertThat(keys(50)).noneMatch(cache::containsKey));
      caches.forEach(cache -> assertThat(cache).isEmpty());

      assertThat(caches.get(0).getAll(new HashSet<>(keys(30_000)))).isEmpty();
      for (Cache<String, String> cache : caches) {
        CacheStatistics counts = statistics(cache);
        assertThat(counts.store().evictions()).isPositive();
        assertThat(counts.store().bytes() + counts.mirror().bytes()).isLessThanOrEqualTo(256 << 10);
      }
    }
  }

  @Test
  void oneOffKeysDoNotPushHotOnesOutOfTheMirror() {
    try (TestFleet fleet = TestFleet.start(2, "max-bytes=96KiB")) {
      Cache<String, String> cache = fleet.caches(TestOrigin.plain()).get(0);
      List<String> remote = keysOwnedBy(fleet.url(1), cache, 2300);
      List<String> hot = remote.subList(0, 50);
      remote.subList(50, 300).forEach(cache::get);
      IntStream.range(0, 20).forEach(round -> hot.forEach(cache::get));

      cache.getAll(new HashSet<>(remote.subList(300, 2300)));

      long before = statistics(cache).mirrorHits();
      hot.forEach(cache::get);
      assertThat(statistics(cache).mirror().evictions()).isGreaterThan(1500);
      assertThat(statistics(cache).mirrorHits() - before).isGreaterThanOrEqualTo(45);
    }
  }
}
