package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** A load belongs to its key, whatever becomes of the caller whose function it is. */
@ParameterizedClass(name = "the key's owner is node {0}")
@ValueSource(ints = {0, 1})
class LeaseTest {
  @AutoClose private final Callers callers = new Callers();
  private final AtomicInteger runs = new AtomicInteger();
  private final Semaphore release = new Semaphore(0);
  private final int owner;

  LeaseTest(int owner) {
    this.owner = owner;
  }

  @Test
  void aFunctionGoesOnForTheOthersWhenItsOwnCallerStopsWaiting() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(owner), caches.get(0));
      CompletableFuture<String> impatient = caches.get(0).getAsync(key, this::held);
      await().until(() -> runs.get() == 1);
      List<Future<String>> others =
          caches.stream().<Future<String>>map(cache -> cache.getAsync(key, this::held)).toList();
      await().until(() -> total(caches, CacheStatistics::loadsSaved) == 2);

      impatient.cancel(true);
      release.release(3);

      assertThat(Callers.results(others)).containsOnly("run 1");
      assertThat(runs).hasValue(1);
    }
  }

  @Test
  void aValueIsKeptThoughNoOneIsWaitingForIt() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(owner), caches.get(0));
      CompletableFuture<String> impatient = caches.get(0).getAsync(key, this::held);
      await().until(() -> runs.get() == 1);

      impatient.cancel(true);
      release.release();

      await().until(() -> "run 1".equals(caches.get(owner).get(key)));
    }
  }

  @Test
  void aValueIsKeptHoweverLateItIs() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=200ms")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(owner), caches.get(0));

      assertThat(caches.get(0).get(key, slow(600, "late"))).isEqualTo("late");

      await().until(() -> "late".equals(caches.get(1).get(key)));
    }
  }

  /** The null is not kept, so the next caller needs a lease of its own. */
  @Test
  void aCallerThatHasReturnedHoldsNothing() {
    try (TestFleet fleet = TestFleet.plan(2, "load-timeout=1h")) {
      fleet.startNode(0, "load-timeout=3s");
      fleet.startNode(1);
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(owner), caches.get(0));
      assertThat(caches.get(0).get(key, slow(3700, null))).isNull();

      assertThat(result(callers.start(() -> caches.get(0).get(key, same -> "next"))))
          .isEqualTo("next");
      assertThat(total(caches, CacheStatistics::loadsSaved))
          .as("the times that a caller queued behind another")
          .isZero();
    }
  }

  private String held(String key) {
    int run = runs.incrementAndGet();
    release.acquireUninterruptibly();
    return "run " + run;
  }

  /** Outlasting a timeout is the point, and there is no event to wait for instead. */
  private static Function<String, String> slow(long millis, String value) {
    return key ->
        new CompletableFuture<String>()
            .completeOnTimeout(value, millis, TimeUnit.MILLISECONDS)
            .join();
  }
}
