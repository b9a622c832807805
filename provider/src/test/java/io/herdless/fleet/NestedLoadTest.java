package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.CacheStatistics;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Loaders that read caches themselves. */
class NestedLoadTest {
  @AutoClose private final Callers callers = new Callers();
  private final Queue<String> loaded = new ConcurrentLinkedQueue<>();

  private interface Recipe {
    String cook(String key, Cache<String, String> cache) throws InterruptedException;
  }

  @ParameterizedTest
  @ValueSource(ints = {1024, 2})
  void manyChainsFiveDeepEndWithOneLoadForEachKey(int maxConcurrentLoads) {
    try (TestFleet fleet =
        TestFleet.start(3, "max-concurrent-loads=" + maxConcurrentLoads, "handover-window=0")) {
      List<Cache<String, String>> caches =
          caches(
              fleet,
              "test",
              (key, cache) -> key.endsWith("....") ? "end" : cache.get(key + ".") + "!");
      int threadsPerNode = maxConcurrentLoads == 2 ? 20 : 300;

      List<Future<String>> calls =
          IntStream.range(0, 3 * threadsPerNode)
              .mapToObj(i -> callers.start(() -> caches.get(i % 3).get("chain-" + i)))
              .toList();

      assertThat(results(calls)).containsOnly("end!!!!");
      assertThat(Set.copyOf(loaded)).hasSize(calls.size() * 5).hasSameSizeAs(loaded);
    }
  }

  @Test
  void loadersThatWaitLongTogetherAreNotTakenForBlocked() {
    try (TestFleet fleet = TestFleet.start(1)) {
      Cache<String, String> cache =
          caches(
                  fleet,
                  "test",
                  (key, self) -> {
                    if (!key.equals("slow")) {
                      return self.get("slow");
                    }
                    for (long end = System.nanoTime() + 1_500_000_000L;
                        end - System.nanoTime() > 0; ) {
                      LockSupport.parkNanos(end - System.nanoTime());
                    }
                    return "end";
                  })
              .get(0);

      assertThat(
              results(keys(500).stream().map(key -> callers.start(() -> cache.get(key))).toList()))
          .containsOnly("end");
      assertThat(loaded).hasSize(501);
    }
  }

  @Test
  void aLoaderMayReadTheSameKeyOfAnotherCache() {
    try (TestFleet fleet = TestFleet.start(2, "max-concurrent-loads=1")) {
      fleet.caches(TestOrigin.plain());
      List<Cache<String, String>> outer =
          caches(
              fleet,
              "outer",
              (key, cache) -> cache.getCacheManager().getCache("test").get(key) + "!");

      keys(20).forEach(key -> assertThat(outer.get(0).get(key)).isEqualTo(valueFor(key) + "!"));
    }
  }

  @Test
  void aLoaderThatAsksForItsOwnKeyFailsWithoutWaiting() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      for (Cache<String, String> cache : caches(fleet, "test", (key, self) -> self.get(key))) {
        assertThatThrownBy(() -> result(callers.start(() -> cache.get("key"))))
            .isInstanceOf(CacheLoaderException.class)
            .hasMessageContaining("would wait for itself");
        assertThatThrownBy(() -> result(callers.start(() -> cache.getAll(Set.of("a", "b")))))
            .hasMessageContaining("would wait for itself");
      }
    }
  }

  @Test
  void aCycleWithinOneNodeFailsWithoutWaiting() {
    CountDownLatch bothLoading = new CountDownLatch(2);
    try (TestFleet fleet = TestFleet.start(1, "load-timeout=1h")) {
      Recipe eachNeedsTheOther =
          (key, cache) -> {
            bothLoading.countDown();
            bothLoading.await();
            return cache.get(key.equals("a") ? "b" : "a");
          };
      Cache<String, String> cache = caches(fleet, "test", eachNeedsTheOther).get(0);

      for (Future<String> call :
          List.of(callers.start(() -> cache.get("a")), callers.start(() -> cache.get("b")))) {
        assertThatThrownBy(() -> result(call)).hasMessageContaining("would wait for itself");
      }
    }
  }

  @Test
  void aCycleAcrossNodesEndsAtTheLoadTimeout() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=500ms")) {
      Map<String, String> needs = new ConcurrentHashMap<>();
      List<Cache<String, String>> caches =
          caches(fleet, "test", (key, cache) -> cache.get(needs.get(key)));
      String first = keyOwnedBy(fleet.url(0), caches.get(0));
      String second = keyOwnedBy(fleet.url(1), caches.get(0));
      needs.putAll(Map.of(first, second, second, first));

      assertThatThrownBy(() -> caches.get(0).get(first))
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("load-timeout of 500ms");
      await().until(() -> total(caches, CacheStatistics::loadErrors) == loaded.size());
    }
  }

  @Test
  void aLoadersBulkCallFailsOverWithoutWaitingForTheOtherOwnersLoads() {
    CountDownLatch release = new CountDownLatch(1);
    Set<String> slowKeys = ConcurrentHashMap.newKeySet();
    TestOrigin<String, String> slow = TestOrigin.waitingFor(release, slowKeys::contains);
    // With no peek at previous owners, the bulk call is the first to meet the dead nodes.
    try (TestFleet fleet = TestFleet.plan(5, "handover-window=0")) {
      fleet.startNode(0);
      fleet.startNode(1);
      Cache<String, String> inner = fleet.caches(slow).get(0);

      List<String> keys = fleet.urls().stream().map(url -> keyOwnedBy(url, inner)).toList();
      slowKeys.addAll(keys.subList(0, 2));
      TestOrigin<String, String> counter =
          new TestOrigin<>(key -> inner.getAll(Set.copyOf(keys)).size() + " values");
      Cache<String, String> outer =
          fleet.node(0).createCache("outer", readThrough(String.class, String.class, counter));

      Future<String> call = callers.start(() -> outer.get(keys.get(0)));

      await().until(() -> slow.loaded().containsAll(keys));
      assertThat(call).isNotDone();
      release.countDown();
      assertThat(result(call)).isEqualTo("5 values");
    }
  }

  /** Each node's loader reads through that node's own cache. */
  private List<Cache<String, String>> caches(TestFleet fleet, String name, Recipe recipe) {
    return IntStream.range(0, fleet.urls().size())
        .mapToObj(fleet::node)
        .map(
            node -> {
              TestOrigin<String, String> origin =
                  new TestOrigin<>(
                      key -> {
                        loaded.add(key);
                        return recipe.cook(key, node.getCache(name));
                      });
              return node.createCache(name, readThrough(String.class, String.class, origin));
            })
        .toList();
  }
}
