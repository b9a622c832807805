package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCacheManager;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.Relay;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Interrupts, timeouts, and loaders that never return. */
class ImpatientCallerTest {
  @AutoClose private final Callers callers = new Callers();
  private final CountDownLatch release = new CountDownLatch(1);
  private final TestOrigin<String, String> origin = TestOrigin.waitingFor(release);

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void interruptingTheCallerWhoStartedAFlightFailsOnlyThatCaller(int owner) {
    try (TestFleet fleet = TestFleet.start(2)) {
      Cache<String, String> cache = fleet.caches(origin).get(0);
      String key = keyOwnedBy(fleet.url(owner), cache);
      CompletableFuture<Boolean> keptItsInterrupt = new CompletableFuture<>();
      Future<Boolean> first = callers.start(() -> failsByInterrupt(cache, key, keptItsInterrupt));
      await().until(() -> origin.loads() == 1);
      Future<String> second = callers.start(() -> cache.get(key));
      await().until(() -> statistics(cache).loadsSaved() == 1);

      first.cancel(true);
      assertThat(result(keptItsInterrupt)).isTrue();
      release.countDown();

      assertThat(result(second)).isEqualTo(valueFor(key));
      assertThat(origin.loads()).isOne();
    }
  }

  @Test
  void aCallerWhoIsInterruptedWhileSendingLeavesTheRequestToAWorker() throws IOException {
    release.countDown();
    try (Relay relay = new Relay();
        TestFleet fleet =
            TestFleet.plan(
                List.of(Ports.freeUrl(), relay.url()),
                "peer-timeout=10m",
                "load-timeout=1h",
                "handover-window=0")) {
      fleet.startNode(0);
      fleet.startNode(1, relay.bind());
      List<Cache<String, String>> caches = fleet.caches(origin);
      String key = keyOwnedBy(relay.url(), caches.get(0));
      relay.cut();
      CompletableFuture<Boolean> keptItsInterrupt = new CompletableFuture<>();
      Future<Boolean> first =
          callers.start(() -> failsByInterrupt(caches.get(0), key, keptItsInterrupt));
      await().until(() -> relay.silentConnections() == 1);
      Future<String> second = callers.start(() -> caches.get(0).get(key));
      await().until(() -> statistics(caches.get(0)).loadsSaved() == 1);
      relay.mend();

      first.cancel(true);

      assertThat(result(keptItsInterrupt)).isTrue();
      assertThat(result(second)).isEqualTo(valueFor(key));
      assertThat(statistics(caches.get(1)).loads()).isOne();
    }
  }

  @Test
  void oneCallersTimeoutLeavesTheLoadToThoseWhoCameLater() {
    try (TestFleet fleet = TestFleet.plan(2)) {
      fleet.startNode(0, "load-timeout=200ms");
      fleet.startNode(1);
      List<Cache<String, String>> caches = fleet.caches(origin);
      String key = keyOwnedBy(fleet.url(1), caches.get(0));

      assertThatThrownBy(() -> caches.get(0).get(key))
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("no value came within the load-timeout of 200ms");
      Future<String> later = callers.start(() -> caches.get(1).get(key));
      await().until(() -> statistics(caches.get(1)).loadsSaved() == 1);
      release.countDown();

      assertThat(result(later)).isEqualTo(valueFor(key));
      assertThat(origin.loads()).isOne();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aLoaderThatNeverReturnsDoesNotBlockItsKey(int owner) {
    AtomicBoolean first = new AtomicBoolean(true);
    Semaphore never = new Semaphore(0);
    TestOrigin<String, String> hangsOnce =
        new TestOrigin<>(
            key -> {
              if (first.getAndSet(false)) {
                never.acquireUninterruptibly();
              }
              return valueFor(key);
            });
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=500ms")) {
      Cache<String, String> cache = fleet.caches(hangsOnce).get(0);
      String key = keyOwnedBy(fleet.url(owner), cache);

      assertThatThrownBy(() -> cache.get(key)).hasMessageContaining("load-timeout");

      await()
          .ignoreException(CacheException.class)
          .until(() -> valueFor(key).equals(cache.get(key)));
      never.release();
    }
  }

  @Test
  void aLoadThatNoOneWaitsForIsInterruptedAndGivesUpItsTurn() {
    TestOrigin<String, String> stuckOnOne = TestOrigin.waitingFor(release, "stuck"::equals);
    try (HerdlessCacheManager node =
        TestFleet.manager("load-timeout=300ms", "max-concurrent-loads=1")) {
      Cache<String, String> cache = TestFleet.cache(node, stuckOnOne);

      assertThatThrownBy(() -> cache.get("stuck")).hasMessageContaining("load-timeout");

      await()
          .ignoreException(CacheException.class)
          .until(() -> valueFor("other").equals(cache.get("other")));
      assertThat(statistics(cache).loadErrors()).isOne();
    }
  }

  private static boolean failsByInterrupt(
      Cache<String, String> cache, String key, CompletableFuture<Boolean> keptItsInterrupt) {
    try {
      cache.get(key);
      return keptItsInterrupt.complete(false);
    } catch (CacheException e) {
      return keptItsInterrupt.complete(
          e.getCause() instanceof InterruptedException && Thread.interrupted());
    }
  }
}
