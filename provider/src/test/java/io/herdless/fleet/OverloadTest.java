package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCacheManager;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class OverloadTest {
  @AutoClose private final Callers callers = new Callers();
  private final CountDownLatch release = new CountDownLatch(1);

  @Test
  void loadsPastTheLimitQueueAndThenAreRefusedWithoutSpillingOver() {
    TestOrigin<String, String> origin = TestOrigin.waitingFor(release);
    try (TestFleet fleet = TestFleet.start(3, "max-concurrent-loads=2", "max-queued-loads=3")) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      Cache<String, String> owner = caches.get(1);
      List<String> keys = keysOwnedBy(fleet.url(1), owner, 12);

      List<Future<String>> calls =
          keys.stream().map(key -> callers.start(() -> caches.get(0).get(key))).toList();
      await()
          .until(() -> calls.stream().filter(Future::isDone).count() == 7 && origin.loads() == 2);

      for (Future<String> refused : calls.stream().filter(Future::isDone).toList()) {
        assertThatThrownBy(() -> result(refused))
            .isExactlyInstanceOf(CacheException.class)
            .hasMessageContainingAll(
                "overloaded",
                "herdless.max-concurrent-loads (2)",
                "herdless.max-queued-loads (3)",
                fleet.url(1));
      }
      List<Future<String>> admitted = calls.stream().filter(call -> !call.isDone()).toList();
      release.countDown();
      assertThat(results(admitted)).hasSize(5).doesNotContainNull();
      assertThat(origin.loads()).isEqualTo(5);
      assertThat(statistics(owner).loads()).isEqualTo(5);
      assertThat(statistics(owner).loadsRefused()).isEqualTo(7);
    }
  }

  @Test
  void aLoadThatHasQueuedForHalfTheTimeoutIsRefusedAndNotRun() {
    TestOrigin<String, String> origin = TestOrigin.waitingFor(release);
    try (HerdlessCacheManager node =
        TestFleet.manager("max-concurrent-loads=1", "cache.hasty.load-timeout=1s")) {
      Cache<String, String> patient = TestFleet.cache(node, origin);
      Cache<String, String> hasty =
          node.createCache("hasty", readThrough(String.class, String.class, origin));
      Future<String> first = callers.start(() -> patient.get("first"));
      await().until(() -> origin.loads() == 1);
      Future<String> late = callers.start(() -> hasty.get("late"));

      await().until(late::isDone);
      release.countDown();

      assertThat(result(first)).isEqualTo(valueFor("first"));
      assertThat(patient.get("behind it")).isEqualTo(valueFor("behind it"));
      assertThat(origin.loaded()).containsExactly("first", "behind it");
    }
  }

  @Test
  void noMoreLoadersWorkAtOnceThanTheLimitEvenWhenTheyNest() {
    AtomicInteger working = new AtomicInteger();
    AtomicInteger most = new AtomicInteger();
    Runnable work =
        () -> {
          most.accumulateAndGet(working.incrementAndGet(), Math::max);
          LockSupport.parkNanos(100_000);
          working.decrementAndGet();
        };
    try (HerdlessCacheManager node = TestFleet.manager("max-concurrent-loads=3")) {
      TestOrigin<String, String> origin =
          new TestOrigin<>(
              key -> {
                work.run();
                Object inner = key.endsWith("..") ? "" : node.getCache("test").get(key + ".");
                work.run();
                return inner + "!";
              });
      Cache<String, String> cache = TestFleet.cache(node, origin);

      assertThat(
              results(keys(100).stream().map(key -> callers.start(() -> cache.get(key))).toList()))
          .containsOnly("!!!");
      assertThat(most.get()).isBetween(1, 3);
    }
  }
}
