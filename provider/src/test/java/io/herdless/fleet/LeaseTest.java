package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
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

  @Test
  void anAsynchronousFunctionIsNotInterruptedWhileThreadsAreFree() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=200ms")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(owner), caches.get(0));
      Function<String, String> function =
          same -> slow(1200, "late").apply(key) + (Thread.interrupted() ? " and cut short" : "");

      var unused = caches.get(0).getAsync(key, function);

      await().until(() -> caches.get(1).containsKey(key));
      assertThat(caches.get(1).get(key)).isEqualTo("late");
    }
  }

  @Test
  void whatAFunctionReturnsOnceItsCallerIsInterruptedIsThatCallersAlone() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(owner), caches.get(0));
      Function<String, String> interrupted =
          same -> {
            Thread.currentThread().interrupt();
            return "half";
          };

      assertThat(result(callers.start(() -> caches.get(0).get(key, interrupted))))
          .isEqualTo("half");

      assertThat(caches.get(1).get(key, same -> "whole")).isEqualTo("whole");
    }
  }

  @Test
  void whatAFunctionReturnsOnceItsNodeHasInterruptedItIsNotKept() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=300ms", "max-concurrent-loads=1")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(owner), caches.get(0));

      var unused = caches.get(0).getAsync(key, LeaseTest::halfWhenInterrupted);
      awaitFreePermit(caches.get(0));

      assertThat(caches.get(0).get(key, same -> "whole")).isEqualTo("whole");
    }
  }

  @Test
  void whatALoaderReturnsOnceItsNodeHasInterruptedItIsNotKept() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=300ms", "max-concurrent-loads=1")) {
      List<HerdlessCache<String, String>> caches =
          fleet.caches(new TestOrigin<String, String>(LeaseTest::halfWhenInterrupted)).stream()
              .map(TestFleet::herdless)
              .toList();
      String key = keyOwnedBy(fleet.url(owner), caches.get(0));

      assertThatThrownBy(() -> caches.get(0).get(key)).hasMessageContaining("load-timeout");
      awaitFreePermit(caches.get(owner));

      assertThat(caches.get(0).get(key, same -> "whole")).isEqualTo("whole");
    }
  }

  @Test
  void callersThatNeedAThreadAreRefusedTogether() {
    try (TestFleet fleet =
        TestFleet.start(2, "load-timeout=1h", "max-concurrent-loads=1", "max-queued-loads=0")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(owner), caches.get(0));
      var unused = caches.get(0).getAsync("another", this::held);
      await().until(() -> runs.get() == 1);
      Future<String> first =
          callers.start(
              () ->
                  caches
                      .get(0)
                      .get(
                          key,
                          same -> {
                            runs.incrementAndGet();
                            await().until(() -> caches.get(0).statistics().loadsSaved() >= 30);
                            throw new CancellationException();
                          }));
      await().until(() -> runs.get() == 2);

      List<CompletableFuture<String>> gets =
          IntStream.range(0, 30).mapToObj(i -> caches.get(0).getAsync(key, this::held)).toList();

      assertThatThrownBy(() -> result(first)).isNotNull();
      gets.forEach(get -> assertThatThrownBy(get::join).hasMessageContaining("overloaded"));
      assertThat(caches.get(0).statistics().loadsRefused()).as("leases that were refused").isOne();
      release.release();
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

  private static String halfWhenInterrupted(String key) {
    try {
      new CountDownLatch(1).await();
      return "whole";
    } catch (InterruptedException e) {
      return "half";
    }
  }

  /** With one permit, another load can run only when the one before has ended. */
  private static void awaitFreePermit(HerdlessCache<String, String> cache) {
    await().until(() -> cache.statistics().loads() > 0);
    await().ignoreExceptions().until(() -> cache.getAsync("another", key -> key).get() != null);
  }

  /** Outlasting a timeout is the point, and there is no event to wait for instead. */
  private static Function<String, String> slow(long millis, String value) {
    return key ->
        new CompletableFuture<String>()
            .completeOnTimeout(value, millis, TimeUnit.MILLISECONDS)
            .join();
  }
}
