package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.herdless;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.testing.TestFleet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ComposeTest {
  @AutoClose
  private final TestFleet fleet =
      TestFleet.start(2, "load-timeout=1h", "max-concurrent-loads=2", "max-queued-loads=8");

  private final List<HerdlessCache<String, String>> caches = fleet.cachesWithNoLoader();
  private final HerdlessCache<String, String> cache = caches.get(0);
  private final CompletableFuture<String> stage = new CompletableFuture<>();

  @Test
  void unfinishedStagesHoldNoThreadOrPermitAndEachKeyRunsOnce() {
    Map<String, CompletableFuture<String>> stages = new ConcurrentHashMap<>();
    Set<Thread> threads = ConcurrentHashMap.newKeySet();
    AtomicInteger runs = new AtomicInteger();
    List<Future<String>> reads = new ArrayList<>();
    List<String> keys = keys(300);
    for (String key : keys) {
      CompletableFuture<Void> started = new CompletableFuture<>();
      stages.put(key, new CompletableFuture<>());
      for (HerdlessCache<String, String> each : caches) {
        reads.add(
            each.composeAsync(
                key,
                same -> {
                  threads.add(Thread.currentThread());
                  runs.incrementAndGet();
                  started.complete(null);
                  return stages.get(same);
                }));
      }
      // The pool has room for ten, which is to show what the stages take, and not the burst.
      result(started);
    }

    assertThat(threads).doesNotContain(Thread.currentThread());
    await().until(() -> threads.stream().noneMatch(ComposeTest::isInALoad));
    assertThat(result(cache.getAsync("one more", key -> "loaded"))).isEqualTo("loaded");
    assertThat(reads).noneMatch(Future::isDone);

    stages.forEach((key, unfinished) -> unfinished.complete(valueFor(key)));

    for (int i = 0; i < reads.size(); i++) {
      assertThat(result(reads.get(i))).isEqualTo(valueFor(keys.get(i / 2)));
    }
    assertThat(runs).hasValue(300);
    assertThat(total(caches, CacheStatistics::loadsRefused)).isZero();
  }

  @Test
  void aBurstOfLoadsFitsTheDefaultLimits() {
    try (TestFleet usual = TestFleet.start(2, "load-timeout=1h")) {
      List<HerdlessCache<String, String>> both = usual.cachesWithNoLoader();
      List<Future<String>> reads = new ArrayList<>();
      for (String key : keys(300)) {
        both.forEach(each -> reads.add(each.composeAsync(key, same -> stage)));
      }
      await().until(() -> stage.getNumberOfDependents() == 300);

      stage.complete("value");

      assertThat(reads).allSatisfy(read -> assertThat(result(read)).isEqualTo("value"));
      assertThat(total(both, CacheStatistics::loads)).isEqualTo(300);
    }
  }

  @Test
  void aHitIsCompleteAtOnceAndANullValueIsAbsent() {
    String own = TestFleet.keyOwnedBy(fleet.url(0), cache);
    assertThat(result(cache.composeAsync(own, key -> completedFuture(null)))).isNull();
    assertThat(result(cache.composeAsync(own, key -> completedFuture("first")))).isEqualTo("first");

    assertThat(cache.composeAsync(own, key -> stage)).isCompletedWithValue("first");
  }

  @Test
  void aNullStageIsAFailure() {
    assertThatThrownBy(() -> result(cache.composeAsync("key", key -> null)))
        .isInstanceOf(NullPointerException.class)
        .hasMessage("The function returned no future");
    assertThatThrownBy(() -> cache.composeAsync("key", null))
        .isInstanceOf(NullPointerException.class);
  }

  @Test
  void aFailureReachesThoseOnItsNodeAndAnotherNodeRunsItsOwn() {
    RuntimeException failure = new ArithmeticException();
    Future<String> first = start();
    Future<String> here = cache.composeAsync("key", key -> completedFuture("here"));
    Future<String> there = caches.get(1).composeAsync("key", key -> completedFuture("there"));

    stage.completeExceptionally(failure);

    assertThatThrownBy(() -> result(first)).isSameAs(failure);
    assertThatThrownBy(() -> result(here)).isSameAs(failure);
    assertThat(result(there)).isEqualTo("there");
  }

  @Test
  void aCancelledStageCancelsItsOwnCallerAlone() {
    Future<String> first = start();
    Future<String> second = cache.composeAsync("key", key -> completedFuture("second"));

    stage.cancel(false);

    assertThat(result(second)).isEqualTo("second");
    await().until(first::isCancelled);
  }

  @Test
  void aCancelledFutureLeavesItsStageToBeKept() {
    start().cancel(true);

    assertThat(stage.complete("first")).isTrue();

    assertThat(caches.get(1).get("key", key -> "second")).isEqualTo("first");
  }

  @Test
  void aCloseFailsTheFuture() {
    Future<String> read = start();

    cache.close();

    assertThatThrownBy(() -> result(read)).isInstanceOf(IllegalStateException.class);
    assertThat(stage).isNotDone();
  }

  @Test
  void aValueIsNotKeptIfItsKeyChangedBeforeTheStageEnded() {
    HerdlessCache<Object, String> lists =
        herdless(
            fleet
                .caches(
                    "lists",
                    new MutableConfiguration<Object, String>().setTypes(Object.class, String.class))
                .get(0));
    List<String> key = new ArrayList<>(List.of("a"));
    Future<String> read = lists.composeAsync(key, same -> stage);
    await().until(() -> stage.getNumberOfDependents() > 0);

    key.set(0, "b");
    stage.complete("of " + key);

    assertThat(result(read)).isEqualTo("of [b]");
    assertThat(lists.get(List.of("a"), same -> "of " + same)).isEqualTo("of [a]");
  }

  private Future<String> start() {
    Future<String> read = cache.composeAsync("key", key -> stage);
    await().until(() -> stage.getNumberOfDependents() > 0);
    return read;
  }

  private static boolean isInALoad(Thread thread) {
    return Arrays.stream(thread.getStackTrace())
        .anyMatch(frame -> frame.getClassName().contains("LoadPool"));
  }
}
