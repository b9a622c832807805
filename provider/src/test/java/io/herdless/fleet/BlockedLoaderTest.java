package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.support.GenericApplicationContext;

/** A caller that holds what its loader needs. Only a test's own patience would end such a wait. */
class BlockedLoaderTest {
  private static final String PATIENT = "load-timeout=1h";

  @AutoClose private final Callers callers = new Callers();

  static final class Countries {
    static final HerdlessCacheManager NODE = TestFleet.manager(PATIENT);
    static final String HOME = TestFleet.cache(NODE, new TestOrigin<>(Countries::lookUp)).get("fr");

    private Countries() {}

    static String lookUp(String code) {
      return code.toUpperCase(Locale.ROOT);
    }
  }

  @Test
  void aGetInAStaticInitialiserGetsItsValue() {
    assertThat(result(callers.start(() -> Countries.HOME))).isEqualTo("FR");
    Countries.NODE.close();
  }

  static final class Names {
    String of(String key) {
      return "name of " + key;
    }
  }

  record Greeting(String text) {}

  @Test
  void aLazyBeanWhoseLoaderNeedsAnotherGetsItsValue() {
    try (HerdlessCacheManager node = TestFleet.manager(PATIENT);
        GenericApplicationContext spring = new GenericApplicationContext()) {
      Cache<String, String> cache =
          TestFleet.cache(node, new TestOrigin<>(key -> spring.getBean(Names.class).of(key)));
      spring.registerBean(Names.class, Names::new, bean -> bean.setLazyInit(true));
      spring.registerBean(
          Greeting.class, () -> new Greeting(cache.get("a")), bean -> bean.setLazyInit(true));
      spring.refresh();

      assertThat(result(callers.start(() -> spring.getBean(Greeting.class))).text())
          .isEqualTo("name of a");
    }
  }

  @Test
  void twoNodesThatEachBlockTheLoadThatTheOtherWaitsForTimeOutAndNameTheLock() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=3s")) {
      List<Object> locks = List.of(new Object(), new Object());
      List<Cache<String, String>> caches =
          IntStream.range(0, 2)
              .mapToObj(
                  i ->
                      TestFleet.cache(
                          fleet.node(i),
                          new TestOrigin<>(
                              key -> {
                                synchronized (locks.get(i)) {
                                  return "from " + i;
                                }
                              })))
              .toList();
      CyclicBarrier both = new CyclicBarrier(2);

      List<Future<String>> gets =
          IntStream.range(0, 2)
              .mapToObj(
                  i ->
                      callers.start(
                          () -> {
                            synchronized (locks.get(i)) {
                              both.await();
                              try {
                                return caches
                                    .get(i)
                                    .get(TestFleet.keyOwnedBy(fleet.url(1 - i), caches.get(i)));
                              } finally {
                                both.await();
                              }
                            }
                          }))
              .toList();

      for (int i = 0; i < 2; i++) {
        Future<String> get = gets.get(i);
        assertThatThrownBy(() -> result(get))
            .hasMessageContainingAll(
                "load-timeout", "the lock " + locks.get(1 - i), "held by pool-");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @SuppressWarnings("FutureReturnValueIgnored") // Both futures are waited for.
  void whatIsLoadedInsideACallersLockIsForThatCallerAlone(boolean withFunctions) {
    Object ledger = new Object();
    AtomicInteger balance = new AtomicInteger(100);
    AtomicInteger begun = new AtomicInteger();
    Function<String, String> sum =
        key -> {
          begun.incrementAndGet();
          synchronized (ledger) {
            return "sum " + balance.get();
          }
        };
    try (HerdlessCacheManager node = TestFleet.manager(PATIENT)) {
      HerdlessCache<String, String> cache =
          TestFleet.herdless(TestFleet.cache(node, new TestOrigin<>(sum::apply)));
      Callable<String> get = () -> withFunctions ? cache.get("a", sum) : cache.get("a");
      Callable<Future<String>> transfer =
          () -> {
            synchronized (ledger) {
              balance.addAndGet(-40);
              Future<String> other = callers.start(get);
              await().until(() -> begun.get() == 1);
              assertThat(get.call()).isEqualTo("sum 60");
              balance.addAndGet(40);
              return other;
            }
          };

      assertThat(result(result(callers.start(transfer)))).isEqualTo("sum 100");
      assertThat(cache.get("a")).isEqualTo("sum 100");
      assertThat(begun).hasValue(2);
    }
  }

  @Test
  @SuppressWarnings("FutureReturnValueIgnored") // Both futures are waited for.
  void aCallerWhoseLockBlocksAFunctionRunsTheLoaderForItselfThoughAPeerOwnsTheKey() {
    Object lock = new Object();
    AtomicInteger begun = new AtomicInteger();
    try (TestFleet fleet = TestFleet.start(2, PATIENT)) {
      HerdlessCache<String, String> cache =
          TestFleet.herdless(fleet.caches(new TestOrigin<String, String>(key -> "inside")).get(0));
      String key = TestFleet.keyOwnedBy(fleet.url(1), cache);
      Function<String, String> function =
          same -> {
            begun.incrementAndGet();
            synchronized (lock) {
              return "outside";
            }
          };
      Callable<Future<String>> holder =
          () -> {
            synchronized (lock) {
              Future<String> other = cache.getAsync(key, function);
              await().until(() -> begun.get() == 1);
              assertThat(cache.get(key)).isEqualTo("inside");
              return other;
            }
          };

      assertThat(result(result(callers.start(holder)))).isEqualTo("outside");
      assertThat(cache.get(key)).isEqualTo("outside");
    }
  }

  /** There is no deadlock: the second loader has only to wait until the lock is free. */
  @Test
  void aCallerThatHoldsALockNeverRunsAnotherCallersLoad() {
    Object ledger = new Object();
    AtomicInteger balance = new AtomicInteger(100);
    TestOrigin<String, String> slow = new TestOrigin<>(BlockedLoaderTest::slowQuery);
    TestOrigin<String, String> sums =
        new TestOrigin<>(
            key -> {
              synchronized (ledger) {
                return "sum " + balance.get();
              }
            });
    try (TestFleet fleet = TestFleet.start(2, PATIENT, "cache.test.load-timeout=2s")) {
      Cache<String, String> rates = fleet.caches(slow).get(0);
      Cache<String, String> totals =
          fleet.caches("totals", TestFleet.readThrough(String.class, String.class, sums)).get(0);
      Future<String> total;
      synchronized (ledger) {
        balance.addAndGet(-40);
        total = callers.start(() -> totals.get(TestFleet.keyOwnedBy(fleet.url(0), totals)));
        assertThatThrownBy(() -> rates.get(TestFleet.keyOwnedBy(fleet.url(1), rates)))
            .hasMessageContaining("load-timeout");
        balance.addAndGet(40);
      }

      assertThat(result(total)).isEqualTo("sum 100");
      assertThat(sums.loads()).isOne();
    }
  }

  @Test
  void aLoadThatIsMerelySlowStaysWhereItIsAndItsTimeoutSaysWhere() {
    try (TestFleet fleet = TestFleet.start(2, "load-timeout=3s")) {
      TestOrigin<String, String> origin = new TestOrigin<>(BlockedLoaderTest::slowQuery);
      Cache<String, String> cache = fleet.caches(origin).get(0);

      List<Future<String>> gets =
          fleet.urls().stream()
              .map(
                  owner ->
                      callers.start(
                          () -> {
                            synchronized (owner) {
                              return cache.get(TestFleet.keyOwnedBy(owner, cache));
                            }
                          }))
              .toList();

      for (Future<String> get : gets) {
        assertThatThrownBy(() -> result(get))
            .hasMessageContainingAll(
                "load-timeout", "herdless-worker-", "WAITING", "BlockedLoaderTest.slowQuery");
      }
      assertThat(origin.loads()).isEqualTo(2);
    }
  }

  private static String slowQuery(String key) throws InterruptedException {
    new CountDownLatch(1).await();
    return key;
  }
}
