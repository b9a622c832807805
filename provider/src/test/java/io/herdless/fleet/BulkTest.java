package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static java.util.concurrent.TimeUnit.SECONDS;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import javax.cache.Cache;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CompletionListenerFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** {@code getAll} and {@code loadAll} on a healthy fleet. */
class BulkTest {
  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final TestFleet fleet = TestFleet.start(3, "handover-window=0");

  @Test
  void getAllMakesOneRequestAndOneLoaderCallForEachOwner() {
    TestOrigin<String, String> origin = TestOrigin.plain();
    Cache<String, String> cache = fleet.caches(origin).get(0);

    assertThat(cache.getAll(Set.copyOf(keys(1000)))).isEqualTo(valuesFor(keys(1000)));

    assertThat(origin.bulkCalls()).isEqualTo(3);
    assertThat(origin.singleCalls()).isZero();
    assertThat(origin.loads()).isEqualTo(1000);
    assertThat(fleet.node(0).peerStatistics()).hasSize(2).allMatch(peer -> peer.requests() == 1);
  }

  @Test
  void theOwnersLoadInParallel() {
    CountDownLatch allLoading = new CountDownLatch(3);
    TestOrigin<String, String> origin =
        new TestOrigin<>(
            key -> {
              allLoading.countDown();
              allLoading.await();
              return valueFor(key);
            });
    Cache<String, String> cache = fleet.caches(origin).get(0);
    List<String> keys = fleet.urls().stream().map(url -> keyOwnedBy(url, cache)).toList();

    assertThat(cache.getAll(Set.copyOf(keys))).isEqualTo(valuesFor(keys));
  }

  @Test
  void loadAllFillsTheOwnersAndKeepsWhatTheyHave() throws Exception {
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = fleet.caches(origin);
    keys(10).forEach(caches.get(2)::get);

    CompletionListenerFuture done = new CompletionListenerFuture();
    caches.get(0).loadAll(Set.copyOf(keys(1000)), true, done);
    done.get(60, SECONDS);

    assertThat(origin.bulkCalls()).isEqualTo(3);
    assertThat(caches.get(1).getAll(Set.copyOf(keys(1000)))).isEqualTo(valuesFor(keys(1000)));
    assertThat(origin.loads()).isEqualTo(1000);
  }

  @Test
  void getAllSharesTheFlightsOfSingleGets() {
    CountDownLatch release = new CountDownLatch(1);
    TestOrigin<String, String> origin = TestOrigin.waitingFor(release, keys(6)::contains);
    List<Cache<String, String>> caches = fleet.caches(origin);
    List<Future<String>> singles =
        keys(6).stream().map(key -> callers.start(() -> caches.get(1).get(key))).toList();
    await().until(() -> origin.loads() == 6);

    Future<Map<String, String>> bulk =
        callers.start(() -> caches.get(0).getAll(Set.copyOf(keys(100))));
    await().until(() -> origin.loads() == 100);
    release.countDown();

    assertThat(result(bulk)).isEqualTo(valuesFor(keys(100)));
    assertThat(results(singles))
        .containsExactlyElementsOf(keys(6).stream().map(TestOrigin::valueFor).toList());
    assertThat(origin.loaded()).doesNotHaveDuplicates();
  }

  @Test
  void overlappingBulkCallsInAnyOrderEndWithOneLoadForEachKey() {
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = fleet.caches(origin);
    Random random = new Random(7);
    List<Future<Boolean>> calls = new ArrayList<>();
    for (int i = 0; i < 60; i++) {
      List<String> shuffled = new ArrayList<>(keys(2000));
      Collections.shuffle(shuffled, random);
      Set<String> wanted = new LinkedHashSet<>(shuffled.subList(0, 500));
      Cache<String, String> cache = caches.get(i % 3);
      calls.add(callers.start(() -> cache.getAll(wanted).equals(valuesFor(wanted))));
    }

    assertThat(results(calls)).containsOnly(true);
    assertThat(origin.loaded()).doesNotHaveDuplicates();
  }

  @Test
  void absentKeysAreLeftOut() {
    Cache<String, String> cache =
        fleet.caches(new TestOrigin<>(key -> key.endsWith("7") ? valueFor(key) : null)).get(0);

    assertThat(cache.getAll(Set.copyOf(keys(30))))
        .isEqualTo(valuesFor(List.of("key-7", "key-17", "key-27")));
  }

  @Test
  void aFailedBulkLoadIsReportedAndTriedNowhereElse() {
    TestOrigin<String, String> origin =
        new TestOrigin<>(
            key -> {
              throw new IllegalStateException("no rows today");
            });
    Cache<String, String> cache = fleet.caches(origin).get(0);
    Set<String> keys = Set.copyOf(TestFleet.keysOwnedBy(fleet.url(1), cache, 20));
    CompletionListenerFuture done = new CompletionListenerFuture();

    assertThatThrownBy(() -> cache.getAll(keys))
        .isInstanceOf(CacheLoaderException.class)
        .hasMessageContaining("no rows today");
    assertThat(origin.bulkCalls()).isOne();
    cache.loadAll(keys, false, done);
    assertThatThrownBy(() -> done.get(60, SECONDS)).hasCauseInstanceOf(CacheLoaderException.class);
  }

  @Test
  void aHundredThousandKeysStillTakeOneCallForEachOwner() {
    TestOrigin<String, String> origin = TestOrigin.plain();
    Cache<String, String> cache = fleet.caches(origin).get(0);

    assertThat(cache.getAll(new LinkedHashSet<>(keys(100_000))).equals(valuesFor(keys(100_000))))
        .isTrue();
    assertThat(origin.bulkCalls()).isEqualTo(3);
  }

  @Test
  void keysPastTheSizeOfOneRequestAreSplitOverSeveral() {
    TestOrigin<String, String> origin = new TestOrigin<>(key -> key.strip());
    Cache<String, String> cache = fleet.caches(origin).get(0);
    Set<String> keys = Set.copyOf(keys(600).stream().map(key -> key + " ".repeat(60_000)).toList());

    assertThat(cache.getAll(keys).values()).containsExactlyInAnyOrderElementsOf(keys(600));
    assertThat(origin.bulkCalls()).isEqualTo(5);
  }

  private static Map<String, String> valuesFor(Collection<String> keys) {
    return keys.stream().collect(toMap(key -> key, TestOrigin::valueFor));
  }
}
