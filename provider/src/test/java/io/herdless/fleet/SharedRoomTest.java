package io.herdless.fleet;

import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.HerdlessConfiguration;
import io.herdless.testing.Callers;
import io.herdless.testing.ChildJvm;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Phaser;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How the store, the mirror and other caches share the heap. */
class SharedRoomTest {
  private final TestOrigin<String, String> origin = new TestOrigin<>(key -> "x".repeat(1000));

  @Test
  void theMirrorBorrowsWhatTheStoreLeavesAndGivesItBack() {
    try (TestFleet fleet = TestFleet.start(2, "max-bytes=2MiB")) {
      Cache<String, String> cache = fleet.caches(origin).get(0);

      cache.getAll(Set.copyOf(TestFleet.keysOwnedBy(fleet.url(1), cache, 1500)));
      assertThat(statistics(cache).mirror().entries()).isEqualTo(1500);

      cache.getAll(Set.copyOf(TestFleet.keysOwnedBy(fleet.url(0), cache, 1400)));
      assertThat(statistics(cache).store().entries()).isEqualTo(1400);
      assertThat(bytes(cache)).isLessThanOrEqualTo(2 << 20);
      assertThat(statistics(cache).mirror().bytes()).isGreaterThan(200 << 10);
    }
  }

  @Test
  void aBusyCacheUsesWhatOthersLeaveAndBusyOnesShare() {
    try (HerdlessCacheManager node = TestFleet.manager("max-total-bytes=4MiB")) {
      List<Cache<String, String>> caches =
          IntStream.range(0, 4)
              .mapToObj(
                  i ->
                      node.createCache(
                          "c" + i, TestFleet.readThrough(String.class, String.class, origin)))
              .toList();

      keys(3000).forEach(caches.get(3)::get);
      assertThat(statistics(caches.get(3)).store().entries()).isEqualTo(3000);

      await()
          .untilAsserted(
              () -> {
                keys(2000).forEach(key -> caches.forEach(cache -> cache.get(key)));
                assertThat(caches).allMatch(cache -> bytes(cache) > 700 << 10);
              });
      assertThat(caches.stream().mapToLong(SharedRoomTest::bytes).sum())
          .isLessThanOrEqualTo(4 << 20);
    }
  }

  /** The first cache is given the whole budget, so each later one starts with no room at all. */
  @ParameterizedTest
  @CsvSource({"heap, 10", "lru, 10", "heap, 200000"})
  void valuesThatArriveTogetherInANewCacheAreAllKept(String store, int length) {
    try (Callers callers = new Callers();
        HerdlessCacheManager node = TestFleet.manager("max-total-bytes=256MiB", "store=" + store)) {
      for (int i = 0; i < 100; i++) {
        HerdlessCache<Object, Object> cache =
            (HerdlessCache<Object, Object>) node.createCache("c" + i, new MutableConfiguration<>());
        Phaser together = new Phaser(4);
        Callers.results(
            keys(4).stream()
                .map(
                    key ->
                        callers.start(
                            () ->
                                cache.get(
                                    key,
                                    same -> {
                                      together.arriveAndAwaitAdvance();
                                      return "x".repeat(length);
                                    })))
                .toList());

        assertThat(cache.statistics().store().entries()).as("in cache %d", i).isEqualTo(4);
      }
    }
  }

  /** A large store evicts a little ahead of its limit, so it never looks quite full. */
  @Test
  void aLateCacheGrowsPastTheSizeAtWhichItsStoreEvictsAhead() {
    try (HerdlessCacheManager node = TestFleet.manager("max-total-bytes=64MiB")) {
      var unused = node.createCache("early", new MutableConfiguration<>());
      HerdlessCache<Object, Object> late =
          (HerdlessCache<Object, Object>) node.createCache("late", new MutableConfiguration<>());

      keys(30_000).forEach(key -> late.get(key, same -> "x".repeat(1000)));

      assertThat(late.statistics().store().entries()).isEqualTo(30_000);
    }
  }

  @Test
  void twoHundredDefaultCachesFitASmallHeap() throws IOException {
    assertThat(ChildJvm.run(ManyCaches.class, "-Xmx256m")).endsWith("caches hold 48 to 64 MiB");
  }

  static final class ManyCaches {
    private ManyCaches() {}

    public static void main(String[] args) {
      try (HerdlessCacheManager node = TestFleet.manager()) {
        List<Cache<Object, Object>> caches =
            IntStream.range(0, 200)
                .mapToObj(i -> node.createCache("c" + i, new MutableConfiguration<>()))
                .toList();
        IntStream.range(0, 60_000)
            .parallel()
            .forEach(
                i ->
                    ((HerdlessCache<Object, Object>) caches.get(i % 200))
                        .get(i, key -> "x".repeat(10_000)));
        long mebibytes = caches.stream().mapToLong(SharedRoomTest::bytes).sum() >> 20;
        System.out.print(
            "caches hold "
                + (mebibytes >= 48 && mebibytes <= 64 ? "48 to 64" : mebibytes)
                + " MiB");
      }
    }
  }

  @Test
  void budgetsThatWereSetAreKeptAndReadableWithAWarningIfTheyCannotFit() {
    try (LogCapture log = new LogCapture();
        HerdlessCacheManager node =
            TestFleet.manager("cache.test.max-bytes=1TiB", "load-timeout=7s")) {
      Cache<Object, Object> cache =
          node.createCache("test", new HerdlessConfiguration<>().setMaxBytes(1));
      @SuppressWarnings("unchecked")
      HerdlessConfiguration<?, ?> inForce = cache.getConfiguration(HerdlessConfiguration.class);

      assertThat(inForce.getMaxBytes()).contains(1L << 40);
      assertThat(inForce.getLoadTimeout()).contains(Duration.ofSeconds(7));
      assertThat(log.warnings()).anyMatch(line -> line.contains("add up to 1048576 MiB"));
    }
  }

  record Sku(String name, List<Integer> sizes) {}

  @Test
  void recordKeysFindTheirOwnValuesAlsoWhenOneIsChanged() {
    try (HerdlessCacheManager node = TestFleet.manager()) {
      Cache<Sku, String> cache =
          node.createCache(
              "test",
              TestFleet.readThrough(Sku.class, String.class, new TestOrigin<>(Sku::toString)));
      Sku changing = new Sku("c", new ArrayList<>());

      for (int i = 0; i < 5000; i++) {
        Sku fixed = new Sku("f", List.of(i % 500));
        changing.sizes.clear();
        changing.sizes.add(i / 10 % 7);
        assertThat(List.of(cache.get(fixed), cache.get(changing)))
            .containsExactly(fixed.toString(), changing.toString());
      }
      assertThat(statistics(cache).storeHits()).isEqualTo(10_000 - 507);
    }
  }

  private static long bytes(Cache<?, ?> cache) {
    return statistics(cache).store().bytes() + statistics(cache).mirror().bytes();
  }
}
