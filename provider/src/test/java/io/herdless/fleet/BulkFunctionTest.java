package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.herdless;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.PeerStatistics;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.Relay;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How {@code getAll(keys, function)} shares its keys with other callers. */
class BulkFunctionTest {
  @AutoClose private final Callers callers = new Callers();
  private final Queue<Set<String>> calls = new ConcurrentLinkedQueue<>();

  @ParameterizedTest
  @CsvSource({"1, 1000", "3, 1000", "1, 100000", "3, 100000"})
  void coldKeysMakeOneCallOnTheCallersThread(int nodes, int count) {
    try (TestFleet fleet = TestFleet.start(nodes, "load-timeout=1h", "max-bytes=256MB")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      Set<String> keys = new HashSet<>(keys(count));
      Thread caller = Thread.currentThread();

      Map<String, String> values =
          caches
              .get(0)
              .getAll(
                  keys,
                  won -> {
                    assertThat(Thread.currentThread()).isSameAs(caller);
                    return load(won);
                  });

      assertThat(values).isEqualTo(valuesOf(keys));
      assertThat(calls.stream().map(Set::size)).containsExactly(count);
      assertThat(caches.get(0).statistics().misses()).isEqualTo(count);
      assertThat(caches.get(nodes - 1).getAll(keys, this::load)).isEqualTo(values);
      assertThat(calls).hasSize(1);
      assertThat(total(caches, CacheStatistics::loads)).isEqualTo(count);
    }
  }

  @Test
  void asksAndCollectsTravelInBatches() {
    try (TestFleet fleet = TestFleet.start(3)) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      Set<String> keys = new HashSet<>(keys(1000));

      caches.get(0).getAll(keys, this::load);

      assertThat(fleet.node(0).peerStatistics())
          .extracting(PeerStatistics::requests)
          .allMatch(requests -> requests < 20);
      assertThat(fleet.peer(1, 0).requests() + fleet.peer(2, 0).requests()).isLessThan(40);
    }
  }

  @Test
  void overlappingCallsInAnyOrderLoadEachKeyOnce() {
    try (TestFleet fleet = TestFleet.start(3, "load-timeout=1h")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      Random random = new Random(1);
      for (int round = 0; round < 10; round++) {
        String prefix = round + " ";
        List<String> keys = new ArrayList<>(keys(300).stream().map(prefix::concat).toList());
        CountDownLatch go = new CountDownLatch(1);
        List<Future<Boolean>> reads = new ArrayList<>();
        for (int i = 0; i < 12; i++) {
          Collections.shuffle(keys, random);
          Set<String> some = new LinkedHashSet<>(keys.subList(0, 200));
          HerdlessCache<String, String> cache = caches.get(i % 3);
          reads.add(
              callers.start(
                  () -> {
                    go.await();
                    return cache.getAll(some, this::load).equals(valuesOf(some));
                  }));
        }

        go.countDown();

        assertThat(Callers.results(reads)).containsOnly(true);
      }
      assertThat(calls.stream().flatMap(Set::stream)).doesNotHaveDuplicates();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void usesItsLeasesWhileItWaitsForAFunctionAndALoader(int node) throws InterruptedException {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      CountDownLatch release = new CountDownLatch(1);
      TestOrigin<String, String> origin = TestOrigin.waitingFor(release);
      List<Cache<String, String>> caches = fleet.caches(origin);
      Future<String> byLoader = herdless(caches.get(0)).getAsync("loader's");
      await().until(() -> origin.loads() == 1);
      CompletableFuture<String> stage = hold(herdless(caches.get(0)), "function's");
      Set<String> keys = Set.of("loader's", "function's", "a", "b");

      Future<Map<String, String>> bulk =
          callers.start(() -> herdless(caches.get(node)).getAll(keys, this::load));

      await().until(() -> caches.get(1 - node).containsKey("a"));
      assertThat(bulk).isNotDone();
      release.countDown();
      stage.complete(valueFor("function's"));
      assertThat(result(bulk)).isEqualTo(valuesOf(keys));
      assertThat(result(byLoader)).isEqualTo(valueFor("loader's"));
      assertThat(calls).containsExactly(Set.of("a", "b"));
    }
  }

  @Test
  void singleGetsAndTheLoaderWaitForItsCall() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      List<Cache<String, String>> caches = fleet.caches(origin);
      List<Future<String>> others = new ArrayList<>();

      herdless(caches.get(0))
          .getAll(
              Set.of("a", "b"),
              won -> {
                others.add(herdless(caches.get(1)).getAsync("a"));
                others.add(herdless(caches.get(1)).getAsync("b", key -> "second run"));
                await().until(() -> total(caches, CacheStatistics::loadsSaved) == 2);
                return Map.of("a", "bulk", "b", "bulk");
              });

      assertThat(Callers.results(others)).containsExactly("bulk", "bulk");
      assertThat(origin.loads()).isZero();
    }
  }

  @Test
  void callsAgainForALeaseThatAnotherNodeGivesUp() throws InterruptedException {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      CompletableFuture<String> stage = hold(caches.get(1), "theirs");
      Set<String> keys = Set.of("theirs", "mine");
      Future<Map<String, String>> bulk =
          callers.start(() -> caches.get(0).getAll(keys, this::load));
      await().until(() -> calls.size() == 1);

      stage.completeExceptionally(new IllegalStateException());

      assertThat(result(bulk)).isEqualTo(valuesOf(keys));
      assertThat(calls).containsExactly(Set.of("mine"), Set.of("theirs"));
    }
  }

  @Test
  void itsFunctionMayReadAKeyWhoseLeaseComesFreeMeanwhile() throws InterruptedException {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      HerdlessCache<String, String> cache = fleet.cachesWithNoLoader().get(0);
      CompletableFuture<String> stage = hold(cache, "theirs");

      Future<Map<String, String>> bulk =
          callers.start(
              () ->
                  cache.getAll(
                      Set.of("theirs", "mine"),
                      won -> {
                        stage.cancel(false);
                        return Map.of("mine", "after " + cache.get("theirs", key -> "nested"));
                      }));

      assertThat(result(bulk)).isEqualTo(Map.of("theirs", "nested", "mine", "after nested"));
    }
  }

  @Test
  void aSilentOwnerDoesNotHoldUpTheOtherKeys() throws IOException {
    try (Relay relay = new Relay();
        TestFleet fleet =
            TestFleet.plan(
                List.of(Ports.freeUrls(1).get(0), relay.url()),
                "load-timeout=1h",
                "peer-timeout=1h",
                "handover-window=0s")) {
      fleet.startNode(0);
      fleet.startNode(1, relay.bind());
      HerdlessCache<String, String> cache = fleet.cachesWithNoLoader().get(0);
      String near = keyOwnedBy(fleet.url(0), cache);
      String far = keyOwnedBy(fleet.url(1), cache);
      relay.cut();

      Future<Map<String, String>> bulk =
          callers.start(() -> cache.getAll(Set.of(near, far), this::load));

      await().until(() -> cache.containsKey(near));
      assertThat(calls).containsExactly(Set.of(near));
      relay.mend();
      relay.resetConnections();
      assertThat(result(bulk)).isEqualTo(valuesOf(Set.of(near, far)));
    }
  }

  @Test
  void aDeadOwnersKeysJoinTheSameCall() {
    try (TestFleet fleet = TestFleet.plan(3, "load-timeout=1h")) {
      fleet.startNode(0);
      fleet.startNode(1);
      Set<String> keys = new HashSet<>(keys(300));

      assertThat(fleet.cachesWithNoLoader().get(0).getAll(keys, this::load))
          .isEqualTo(valuesOf(keys));

      assertThat(calls).containsExactly(keys);
    }
  }

  /** An owner of the first release treats an offer in the same way. */
  @Test
  void anOwnerThatTakesNoOffersLeavesItsKeysToTheCaller() {
    try (TestFleet fleet = TestFleet.plan(2, "load-timeout=1h")) {
      fleet.startNode(0);
      fleet.startNode(1, "peers=" + fleet.url(1));
      HerdlessCache<String, String> cache = fleet.cachesWithNoLoader().get(0);
      Set<String> keys = new HashSet<>(keysOwnedBy(fleet.url(1), cache, 100));
      keys.add(keyOwnedBy(fleet.url(0), cache));

      assertThat(cache.getAll(keys, this::load)).isEqualTo(valuesOf(keys));

      assertThat(calls).containsExactly(keys);
    }
  }

  /** Starts a load that lasts until the test completes its stage. */
  private static CompletableFuture<String> hold(HerdlessCache<String, String> cache, String key)
      throws InterruptedException {
    CompletableFuture<String> stage = new CompletableFuture<>();
    CountDownLatch started = new CountDownLatch(1);
    var unused =
        cache.composeAsync(
            key,
            same -> {
              started.countDown();
              return stage;
            });
    started.await();
    return stage;
  }

  private Map<String, String> load(Set<String> keys) {
    calls.add(new HashSet<>(keys));
    return valuesOf(keys);
  }

  private static Map<String, String> valuesOf(Collection<String> keys) {
    Map<String, String> values = new HashMap<>();
    keys.forEach(key -> values.put(key, valueFor(key)));
    return values;
  }
}
