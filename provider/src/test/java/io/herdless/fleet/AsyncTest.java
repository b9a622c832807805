package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;

class AsyncTest {
  private final CountDownLatch release = new CountDownLatch(1);

  @Test
  void fiftyThousandGetsWaitWithNoThreadEach() {
    try (TestFleet fleet = TestFleet.start(3, "max-concurrent-loads=8", "load-timeout=10m")) {
      TestOrigin<String, String> origin = TestOrigin.waitingFor(release);
      HerdlessCache<String, String> cache =
          (HerdlessCache<String, String>) fleet.caches(origin).get(0);
      List<String> keys = TestFleet.keys(10_000);
      int before = Thread.activeCount();

      List<CompletableFuture<String>> gets =
          IntStream.range(0, 50_000)
              .mapToObj(i -> cache.getAsync(keys.get(i % keys.size())))
              .toList();
      await().until(() -> origin.loads() == 3 * 8);

      assertThat(gets).noneMatch(Future::isDone);
      assertThat(Thread.activeCount() - before).isLessThan(100);
      release.countDown();
      for (int i = 0; i < gets.size(); i++) {
        assertThat(result(gets.get(i))).isEqualTo(TestOrigin.valueFor(keys.get(i % keys.size())));
      }
      assertThat(origin.loads()).isEqualTo(keys.size());
    }
  }

  @Test
  void aKeyThatItsCallerReusesNeverGetsAnotherKeysValue() {
    try (HerdlessCacheManager node = TestFleet.manager("max-concurrent-loads=1")) {
      HerdlessCache<Object, Object> cache =
          TestFleet.herdless(node.createCache("test", new MutableConfiguration<>()));
      CompletableFuture<Object> gate = new CompletableFuture<>();
      var unused = cache.getAsync("takes the only thread", key -> gate.join());
      byte[] buffer = {1};
      List<Integer> list = new ArrayList<>(List.of(1));
      List<CompletableFuture<Object>> gets =
          List.of(
              cache.getAsync(buffer, key -> "of " + ((byte[]) key)[0]),
              cache.getAsync(list, key -> "of " + ((List<?>) key).get(0)));

      buffer[0] = 2;
      list.set(0, 2);
      gate.complete("open");

      assertThat(gets).allSatisfy(get -> assertThat(result(get)).isEqualTo("of 1"));
      assertThat(cache.get(new byte[] {1})).isEqualTo("of 1");
      assertThat(cache.get(List.of(1))).as("a value that is in doubt").isNull();
    }
  }

  @Test
  void cancellingOneLeavesTheOthersBe() {
    try (TestFleet fleet = TestFleet.start(2)) {
      TestOrigin<String, String> origin = TestOrigin.waitingFor(release);
      HerdlessCache<String, String> cache =
          (HerdlessCache<String, String>) fleet.caches(origin).get(0);
      String key = keyOwnedBy(fleet.url(1), cache);
      List<CompletableFuture<?>> cancelled =
          List.of(
              cache.getAsync(key),
              cache.getAllAsync(Set.of(key)),
              cache.getAsync("other", origin::load));
      CompletableFuture<String> plain = cache.getAsync(key);
      CompletableFuture<String> withFunction = cache.getAsync("other", origin::load);

      cancelled.forEach(get -> get.cancel(true));
      release.countDown();

      assertThat(result(plain)).isEqualTo(TestOrigin.valueFor(key));
      assertThat(result(withFunction)).isEqualTo(TestOrigin.valueFor("other"));
    }
  }

  @Test
  void callbacksThatBlockHoldUpNoOther() {
    try (TestFleet fleet = TestFleet.start(2)) {
      HerdlessCache<String, String> cache =
          (HerdlessCache<String, String>) fleet.caches(TestOrigin.waitingFor(release)).get(0);
      Phaser allInside = new Phaser(40);
      List<Future<String>> threads =
          TestFleet.keys(40).stream()
              .<Future<String>>map(
                  key ->
                      cache
                          .getAsync(key)
                          .thenApply(
                              value -> {
                                allInside.arriveAndAwaitAdvance();
                                return cache.get("after " + key)
                                    + " on "
                                    + Thread.currentThread().getName();
                              }))
              .toList();

      release.countDown();

      assertThat(results(threads)).allMatch(text -> text.contains(" on herdless-worker-"));
    }
  }

  /** Each callback is too brief to count as stuck, and together they last until the test ends. */
  @Test
  void aBacklogOfCallbacksDelaysNoPeer() {
    AtomicBoolean peerHasItsValue = new AtomicBoolean();
    AtomicInteger ranBefore = new AtomicInteger();
    int backlog = 10_000 * Runtime.getRuntime().availableProcessors();
    try (TestFleet fleet = TestFleet.start(2, "handover-window=0", "load-timeout=1h")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      List<String> keys = TestFleet.keysOwnedBy(fleet.url(0), caches.get(0), 2);
      CompletableFuture<String> origin = new CompletableFuture<>();
      for (int i = 0; i < backlog; i++) {
        var unused =
            caches
                .get(0)
                .getAsync(keys.get(0), key -> origin.join())
                .thenRun(
                    () -> {
                      if (!peerHasItsValue.get()) {
                        ranBefore.incrementAndGet();
                        LockSupport.parkNanos(3_000_000);
                      }
                    });
      }
      origin.complete("first");
      await().until(() -> ranBefore.get() > 100);

      assertThat(caches.get(1).get(keys.get(1), key -> "second")).isEqualTo("second");
      peerHasItsValue.set(true);

      assertThat(ranBefore).hasValueLessThan(backlog * 9 / 10);
    }
  }

  @Test
  void aFunctionRunsOnceForTheFleetAndItsExceptionIsTheCause() {
    try (TestFleet fleet = TestFleet.start(3)) {
      AtomicInteger runs = new AtomicInteger();
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      RuntimeException thrown = new IllegalStateException();

      results(
          caches.stream()
              .flatMap(
                  cache ->
                      TestFleet.keys(500).stream()
                          .<Future<String>>map(
                              key -> cache.getAsync(key, same -> "run " + runs.incrementAndGet())))
              .toList());

      assertThat(runs).hasValue(500);
      assertThat(result(caches.get(0).getAllAsync(Set.copyOf(TestFleet.keys(501))))).hasSize(500);
      assertThatThrownBy(
              () ->
                  result(
                      caches
                          .get(0)
                          .getAsync(
                              "bad",
                              key -> {
                                throw thrown;
                              })))
          .isSameAs(thrown);
    }
  }

  @Test
  void aGetFailsOverTimesOutAndEndsWithItsCache() {
    try (TestFleet fleet = TestFleet.plan(2, "cache.brief.load-timeout=200ms")) {
      fleet.startNode(0);
      TestOrigin<String, String> origin = TestOrigin.waitingFor(release, "slow"::equals);
      HerdlessCache<String, String> cache =
          (HerdlessCache<String, String>) fleet.caches(origin).get(0);
      HerdlessCache<String, String> brief =
          (HerdlessCache<String, String>)
              fleet
                  .caches("brief", TestFleet.readThrough(String.class, String.class, origin))
                  .get(0);

      assertThat(result(cache.getAllAsync(Set.copyOf(TestFleet.keys(50))))).hasSize(50);
      assertThatThrownBy(() -> result(brief.getAsync("slow")))
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("load-timeout");
      List<CompletableFuture<String>> waiting =
          List.of(cache.getAsync("slow"), cache.getAsync("slow", key -> ""));
      cache.close();
      waiting.forEach(
          get -> assertThatThrownBy(() -> result(get)).isInstanceOf(IllegalStateException.class));
    }
  }
}
