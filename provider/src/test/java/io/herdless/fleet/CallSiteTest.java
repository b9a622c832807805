package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.testing.Callers;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.ArrayList;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Loads that callers bring with them. */
class CallSiteTest {
  @AutoClose private final Callers callers = new Callers();
  private final AtomicInteger runs = new AtomicInteger();
  private final CountDownLatch release = new CountDownLatch(1);

  @ParameterizedTest
  @ValueSource(strings = {"handover-window=0", "handover-window=1h", "store=offheap"})
  void oneFunctionRunsForTheFleetOnItsOwnCallersThread(String setting) {
    try (TestFleet fleet = TestFleet.start(3, setting)) {
      List<Future<List<String>>> reads = new ArrayList<>();
      for (HerdlessCache<String, String> cache : fleet.cachesWithNoLoader()) {
        reads.addAll(
            callers.start(
                16,
                () -> {
                  Thread caller = Thread.currentThread();
                  return TestFleet.keys(50).stream()
                      .map(
                          key ->
                              cache.get(
                                  key,
                                  same -> {
                                    assertThat(Thread.currentThread()).isSameAs(caller);
                                    return key + " by run " + runs.incrementAndGet();
                                  }))
                      .toList();
                }));
      }

      assertThat(Set.copyOf(results(reads))).hasSize(1);
      assertThat(runs).hasValue(50);
    }
  }

  @Test
  void theValueIsKeptByItsOwnerAndItsCallerGetsTheVeryObject() {
    try (TestFleet fleet = TestFleet.start(2, "hot-fraction=0")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(1), caches.get(0));
      String value = "v".repeat(2);

      assertThat(caches.get(0).get(key, same -> value)).isSameAs(value);
      assertThat(caches.get(1).statistics().store().entries()).isOne();
      assertThat(caches.get(1).get(key)).isEqualTo(value);
      assertThat(caches.get(0).get("absent", same -> null)).isNull();
      assertThat(caches.get(0).get("absent", same -> "later")).isEqualTo("later");
    }
  }

  @Test
  void whatTheOwnersOwnCallerThrowsReachesItsWaitersAndGivesTheNextNodeTheTurn() {
    try (TestFleet fleet = TestFleet.start(2, "handover-window=0")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(0), caches.get(0));
      RuntimeException thrown = new NoSuchElementException();
      Future<String> first =
          callers.start(
              () ->
                  caches
                      .get(0)
                      .get(
                          key,
                          same -> {
                            held(same);
                            throw thrown;
                          }));
      await().until(() -> runs.get() == 1);
      Future<String> here = waitWith(caches, 0, key);
      Future<String> there = waitWith(caches, 1, key);
      awaitJoined(caches, 2);

      release.countDown();

      assertThat(catchThrowable(() -> result(first))).isSameAs(thrown);
      assertThat(catchThrowable(() -> result(here))).isSameAs(thrown);
      assertThat(result(there)).isEqualTo("second");
    }
  }

  @Test
  void aFunctionThatEndsAfterItsCacheHasClosedIsToldSo() {
    try (TestFleet fleet = TestFleet.start(1, "handover-window=0")) {
      HerdlessCache<String, String> cache = fleet.cachesWithNoLoader().get(0);
      Future<String> get = win(cache, "key");
      cache.close();
      release.countDown();

      assertThat(catchThrowable(() -> result(get)))
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("closed");
    }
  }

  @Test
  void aFailureCostsOneRunANodeAndEachCallerGetsItsNodesOwnException() {
    try (TestFleet fleet = TestFleet.start(3)) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      List<List<Future<Throwable>>> byNode =
          caches.stream()
              .map(
                  cache ->
                      callers.start(
                          4,
                          () ->
                              catchThrowable(
                                  () ->
                                      cache.get(
                                          "key",
                                          key -> {
                                            held(key);
                                            throw new NoSuchElementException();
                                          }))))
              .toList();
      awaitJoined(caches, 11);
      release.countDown();

      assertThat(byNode)
          .allSatisfy(
              node ->
                  assertThat(Set.copyOf(results(node)))
                      .singleElement()
                      .isInstanceOf(NoSuchElementException.class));
      assertThat(runs).hasValue(3);
      assertThat(caches.get(0).get("key", key -> "later")).isEqualTo("later");
    }
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "0, 1", "1, 1", "1, 2", "1, 0"})
  void anInterruptedWinnerPassesTheTurnOn(int winner, int waiter) {
    try (TestFleet fleet = TestFleet.start(3, "handover-window=0")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      Future<String> first = win(caches.get(winner), keyOwnedBy(fleet.url(0), caches.get(0)));
      Future<String> second = waitWith(caches, waiter, keyOwnedBy(fleet.url(0), caches.get(0)));

      first.cancel(true);

      assertThat(result(second)).isEqualTo("second");
    }
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "1, 2", "0, 0", "0, 1"})
  void aWinnerThatOutlastsTheTimeoutLosesItsTurnAndItsResultChangesNothing(int winner, int waiter) {
    try (TestFleet fleet = TestFleet.start(3, "load-timeout=3s", "handover-window=0")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(0), caches.get(0));
      Future<String> first = win(caches.get(winner), key);
      assertThat(result(waitWith(caches, waiter, key))).isEqualTo("second");
      release.countDown();
      assertThat(result(first)).isIn("first", "second");
      assertThat(caches).allSatisfy(cache -> assertThat(cache.get(key)).isEqualTo("second"));
    }
  }

  @Test
  void whenTheWinnersCacheClosesAnotherNodeTakesTheTurn() {
    try (TestFleet fleet = TestFleet.start(3)) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(0), caches.get(0));
      var unused = win(caches.get(1), key);
      Future<String> second = waitWith(caches, 2, key);

      caches.get(1).close();

      assertThat(result(second)).isEqualTo("second");
    }
  }

  @Test
  void whenTheOwnerGoesTheWinnersResultIsUsedWithNoSecondRun() {
    try (TestFleet fleet = TestFleet.start(3, "drain-timeout=0")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      String key = keyOwnedBy(fleet.url(0), caches.get(0));
      Future<String> first = win(caches.get(1), key);
      Future<String> second = waitWith(caches, 1, key);

      fleet.node(0).close();
      release.countDown();

      assertThat(results(List.of(first, second))).containsOnly("first");
      assertThat(caches.get(2).get(key, same -> "third")).isEqualTo("first");
    }
  }

  @Test
  void aFunctionAndALoaderShareOneLoadAndTheLoaderHasTheLastTurn() {
    try (TestFleet fleet = TestFleet.start(2)) {
      TestOrigin<String, String> origin = TestOrigin.plain();
      List<HerdlessCache<String, String>> caches =
          fleet.caches(origin).stream()
              .map(cache -> (HerdlessCache<String, String>) cache)
              .toList();
      List<String> keys = TestFleet.keysOwnedBy(fleet.url(0), caches.get(0), 2);
      var unused = win(caches.get(1), keys.get(0));
      Future<String> givesUp = win(caches.get(1), keys.get(1));
      List<Future<String>> plain =
          keys.stream().map(key -> callers.start(() -> caches.get(0).get(key))).toList();
      awaitJoined(caches, 2);

      givesUp.cancel(true);
      assertThat(result(plain.get(1))).isEqualTo(TestOrigin.valueFor(keys.get(1)));
      release.countDown();

      assertThat(result(plain.get(0))).isEqualTo("first");
      assertThat(origin.loaded()).containsExactly(keys.get(1));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"native", "groupcache"})
  void whereTheOwnerCannotLendTheCallersNodeLoadsOnceForItself(String protocol) {
    try (TestFleet fleet = TestFleet.plan(2, "protocol=" + protocol);
        LogCapture log = new LogCapture()) {
      fleet.startNode(0);
      fleet.startNode(1, "peers=" + fleet.url(1));
      HerdlessCache<String, String> cache = fleet.cachesWithNoLoader().get(0);
      String key = keyOwnedBy(fleet.url(1), cache);

      assertThat(
              results(
                  callers.start(8, () -> cache.get(key, same -> "run " + runs.incrementAndGet()))))
          .containsOnly("run 1");
      assertThat(log.warnings()).isEmpty();
    }
  }

  @Test
  void ringsThatDisagreeCostARunAndNoDeadlock() {
    try (TestFleet fleet = TestFleet.plan(2)) {
      fleet.startNode(0, "ring.replicas=7");
      fleet.startNode(1, "ring.replicas=300");
      List<Future<List<String>>> reads =
          fleet.cachesWithNoLoader().stream()
              .map(
                  cache ->
                      callers.start(
                          () ->
                              TestFleet.keys(200).stream()
                                  .map(
                                      key ->
                                          cache.get(
                                              key, same -> runs.incrementAndGet() > 0 ? key : ""))
                                  .toList()))
              .toList();

      assertThat(results(reads)).containsOnly(TestFleet.keys(200));
      assertThat(runs).hasValueBetween(200, 400);
    }
  }

  @Test
  void functionsMayNestButNotWaitForThemselves() {
    try (TestFleet fleet = TestFleet.start(3, "load-timeout=1h")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();

      assertThat(
              results(
                  caches.stream().map(cache -> callers.start(() -> fibonacci(cache, 40))).toList()))
          .containsOnly(102_334_155L);
      assertThat(runs).hasValue(41);
      for (String owner : fleet.urls()) {
        HerdlessCache<String, String> cache = caches.get(0);
        String key = keyOwnedBy(owner, cache);
        assertThatThrownBy(
                () ->
                    result(
                        callers.start(
                            () ->
                                cache.get(
                                    key,
                                    outer ->
                                        cache.get("other", inner -> cache.get(key, again -> ""))))))
            .isInstanceOf(CacheException.class)
            .hasMessageContaining("would wait for itself");
      }
    }
  }

  @Test
  void anExceptionThatCannotBeExaminedLeavesItsKeyFree() {
    RuntimeException opaque =
        new IllegalStateException() {
          @Override
          public synchronized Throwable getCause() {
            throw new UnsupportedOperationException();
          }
        };
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      HerdlessCache<String, String> cache = fleet.cachesWithNoLoader().get(0);

      for (String owner : fleet.urls()) {
        String key = keyOwnedBy(owner, cache);
        Function<String, String> failing =
            same -> {
              throw opaque;
            };

        assertThat(catchThrowable(() -> cache.get(key, failing)) == opaque).isTrue();
        assertThat(result(callers.start(() -> cache.get(key, same -> "next")))).isEqualTo("next");
      }
    }
  }

  /** A caller that is woken for its turn often runs before the thread that gave it the turn. */
  @Test
  void aFunctionThatNeedsItsOwnKeyIsToldSoHoweverSoonItStarts() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      HerdlessCache<String, String> cache = fleet.cachesWithNoLoader().get(0);

      for (String key : TestFleet.keys(400)) {
        Future<String> get =
            callers.start(() -> cache.get(key, outer -> cache.get(key, again -> "")));

        assertThatThrownBy(() -> result(get)).hasMessageContaining("would wait for itself");
      }
    }
  }

  @Test
  void twoThreadsWhoseFunctionsNeedEachOtherAreToldSo() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      HerdlessCache<String, String> cache = fleet.cachesWithNoLoader().get(0);

      for (int i = 0; i < 100; i++) {
        Phaser bothInside = new Phaser(2);
        List<Future<Throwable>> gets =
            Stream.of(List.of("a" + i, "b" + i), List.of("b" + i, "a" + i))
                .map(
                    keys ->
                        callers.start(
                            () ->
                                catchThrowable(
                                    () ->
                                        cache.get(
                                            keys.get(0),
                                            key -> {
                                              bothInside.arriveAndAwaitAdvance();
                                              return cache.get(keys.get(1), other -> "");
                                            }))))
                .toList();

        assertThat(results(gets))
            .allSatisfy(thrown -> assertThat(thrown).hasMessageContaining("would wait for itself"));
      }
    }
  }

  /** The second caller has begun to wait before the owner lends the key to the first. */
  @Test
  void aCycleThatOnlyClosesWhenTheOwnerLendsIsSeen() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=1h")) {
      List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
      HerdlessCache<String, String> cache = caches.get(0);
      HerdlessCache<String, String> owner = caches.get(1);
      String far = keyOwnedBy(fleet.url(1), cache);
      String near = keyOwnedBy(fleet.url(0), cache);
      Future<String> blocker = win(owner, far);
      Future<String> first =
          callers.start(() -> cache.get(far, key -> cache.get(near, same -> "")));
      awaitJoined(List.of(owner), 1);
      Future<String> second =
          callers.start(() -> cache.get(near, key -> cache.get(far, same -> "")));
      awaitJoined(List.of(cache), 1);

      blocker.cancel(true);

      assertThatThrownBy(() -> result(first)).hasMessageContaining("would wait for itself");
      assertThatThrownBy(() -> result(second)).hasMessageContaining("would wait for itself");
    }
  }

  private long fibonacci(HerdlessCache<String, String> cache, int n) {
    return Long.parseLong(
        cache.get(
            "f" + n,
            key -> {
              runs.incrementAndGet();
              return String.valueOf(n < 2 ? n : fibonacci(cache, n - 1) + fibonacci(cache, n - 2));
            }));
  }

  /** Returns once a caller's function is running, which it does until the release. */
  private Future<String> win(HerdlessCache<String, String> cache, String key) {
    int before = runs.get();
    Future<String> get = callers.start(() -> cache.get(key, this::held));
    await().until(() -> runs.get() > before);
    return get;
  }

  private Future<String> waitWith(
      List<HerdlessCache<String, String>> caches, int node, String key) {
    Future<String> get = callers.start(() -> caches.get(node).get(key, same -> "second"));
    awaitJoined(caches, 1);
    return get;
  }

  private static void awaitJoined(List<HerdlessCache<String, String>> caches, int waiters) {
    await().until(() -> total(caches, CacheStatistics::loadsSaved) >= waiters);
  }

  private String held(String key) {
    runs.incrementAndGet();
    try {
      release.await();
      return "first";
    } catch (InterruptedException e) {
      throw new IllegalStateException(key, e);
    }
  }
}
