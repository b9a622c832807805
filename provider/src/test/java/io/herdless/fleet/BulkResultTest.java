package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.herdless;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.Waiting.await;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.function.Function;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** What comes of each thing that the function of {@code getAll(keys, function)} may do. */
@ParameterizedClass(name = "{0} nodes")
@ValueSource(ints = {1, 3})
class BulkResultTest {
  private static final Set<String> KEYS = Set.copyOf(keys(20));

  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final TestFleet fleet;
  private final List<HerdlessCache<String, String>> caches;
  private final HerdlessCache<String, String> cache;
  private final HerdlessCache<String, String> last;

  BulkResultTest(int nodes) {
    fleet = TestFleet.start(nodes, "load-timeout=1h", "max-key-bytes=100");
    caches = fleet.cachesWithNoLoader();
    cache = caches.get(0);
    last = caches.get(nodes - 1);
  }

  @Test
  void aKeyThatIsLeftOutIsAbsentAndOneNotAskedForIsIgnored() {
    cache.get("held", key -> "first");
    Map<String, String> returned = new HashMap<>(Map.of("a", "A", "held", "second", "more", "M"));
    returned.put("null", null);
    returned.put(null, "no key");

    assertThat(cache.getAll(Set.of("a", "null", "left out", "held"), won -> returned))
        .isEqualTo(Map.of("a", "A", "held", "first"));

    assertThat(last.getAll(Set.of("a", "null", "left out", "held", "more")))
        .isEqualTo(Map.of("a", "A", "held", "first"));
  }

  @Test
  void theFunctionIsNotCalledWhenNothingIsMissing() {
    cache.getAll(KEYS, each("first"));

    assertThat(last.getAll(KEYS, won -> null)).isEqualTo(each("first").apply(KEYS));
    assertThat(last.getAll(Set.of(), won -> null)).isEmpty();
  }

  @Test
  void changingTheSetOrTheMapsChangesNothingThatIsCached() {
    Map<String, String> returned = new HashMap<>(Map.of("a", "A", "b", "B", "c", "C"));

    Map<String, String> values =
        cache.getAll(
            Set.of("a", "b"),
            won -> {
              won.clear();
              won.add("c");
              return returned;
            });
    returned.put("a", "changed");
    values.put("b", "changed");

    assertThat(last.getAll(Set.of("a", "b", "c"))).isEqualTo(Map.of("a", "A", "b", "B"));
  }

  @Test
  void aMapThatTakesTwoKeysForOneGivesNeitherTheOthersValue() {
    Map<String, String> returned = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    returned.put("a", "lower");

    assertThat(cache.getAll(Set.of("a", "A"), won -> returned)).isEqualTo(Map.of("a", "lower"));
  }

  @Test
  void arraysAreMatchedByTheirBytes() {
    HerdlessCache<byte[], String> arrays = cacheOf(byte[].class, String.class);
    byte[] one = {1};
    byte[] sameAsOne = {1};
    byte[] two = {2};

    Map<byte[], String> values =
        arrays.getAll(
            Set.of(one, sameAsOne, two),
            won -> {
              assertThat(won).hasSize(2);
              return won.stream().collect(toMap(byte[]::clone, key -> "value " + key[0]));
            });

    assertThat(List.of(values.get(one), values.get(sameAsOne), values.get(two)))
        .containsExactly("value 1", "value 1", "value 2");
  }

  @Test
  void keysWithNoEqualsAreMatchedByTheirBytes() {
    HerdlessCache<Plain, String> plain = cacheOf(Plain.class, String.class);
    Plain key = new Plain(1);

    assertThat(plain.getAll(Set.of(key), won -> Map.of(new Plain(1), "1", new Plain(2), "2")))
        .isEqualTo(Map.of(key, "1"));
    assertThat(plain.get(new Plain(2))).isNull();
  }

  @Test
  void aFunctionThatChangesAKeyKeepsNothing() {
    HerdlessCache<byte[], String> arrays = cacheOf(byte[].class, String.class);
    byte[] one = {1};

    assertThatThrownBy(
            () ->
                arrays.getAll(
                    Set.of(one, new byte[] {2}),
                    won -> {
                      one[0] = 2;
                      return Map.of(one, "value 1");
                    }))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("object changed");

    assertThat(arrays.get(new byte[] {2}, key -> "value 2")).isEqualTo("value 2");
  }

  @Test
  void aNullMapIsAFailure() {
    assertThatThrownBy(() -> cache.getAll(KEYS, won -> null))
        .isInstanceOf(NullPointerException.class)
        .hasMessage("The function returned no map");

    assertNothingIsKeptOrHeld();
  }

  @Test
  void whatItThrowsReachesItsCallerAndThoseWaitingOnItsNode() {
    RuntimeException failure = new ArithmeticException();
    List<Future<String>> waiter = new ArrayList<>();

    assertThatThrownBy(
            () ->
                cache.getAll(
                    KEYS,
                    won -> {
                      waiter.add(cache.getAsync("key-1", key -> "second run"));
                      throw failure;
                    }))
        .isSameAs(failure);

    assertThatThrownBy(() -> result(waiter.get(0))).isSameAs(failure);
    assertThat(cache.statistics().loadErrors()).isEqualTo(KEYS.size());
    assertNothingIsKeptOrHeld();
  }

  @Test
  void whatAnInterruptedFunctionReturnsIsForItsCallerAlone() {
    Map<String, String> partial =
        cache.getAll(
            KEYS,
            won -> {
              Thread.currentThread().interrupt();
              return Map.of("key-1", "partial");
            });

    assertThat(Thread.interrupted()).isTrue();
    assertThat(partial).isEqualTo(Map.of("key-1", "partial"));
    assertNothingIsKeptOrHeld();
  }

  @Test
  void anInterruptEndsItsWaitForOthersAndItsOwnValuesStay() {
    CompletableFuture<String> stage = new CompletableFuture<>();
    var unused = cache.composeAsync("theirs", key -> stage);
    await().until(() -> stage.getNumberOfDependents() > 0);
    CompletableFuture<Thread> thread = new CompletableFuture<>();
    Future<Boolean> isStillInterrupted =
        callers.start(
            () -> {
              thread.complete(Thread.currentThread());
              assertThatThrownBy(() -> cache.getAll(Set.of("mine", "theirs"), each("first")))
                  .isInstanceOf(CacheException.class)
                  .hasMessageContaining("was interrupted");
              return Thread.interrupted();
            });
    await().until(() -> last.containsKey("mine"));

    thread.join().interrupt();

    assertThat(result(isStillInterrupted)).isTrue();
  }

  @Test
  void aValueThatCannotBeEncodedFailsOnlyItsKey() {
    HerdlessCache<String, Object> objects = cacheOf(String.class, Object.class);
    Map<String, Object> returned = new HashMap<>(each("good").apply(KEYS));
    returned.put("key-7", Thread.currentThread());

    assertThatThrownBy(() -> objects.getAll(KEYS, won -> returned))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("java.lang.Thread");

    returned.put("key-7", "again");
    assertThat(objects.getAll(KEYS, each("again"))).isEqualTo(returned);
  }

  @Test
  void aKeyThatIsRefusedStartsNothing() {
    Set<String> keys = new HashSet<>(KEYS);
    keys.add("x".repeat(101));

    assertThatThrownBy(() -> cache.getAll(keys, each("first")))
        .hasMessageContaining("max-key-bytes");
    assertThatThrownBy(() -> cache.getAll(Collections.singleton(null), each("first")))
        .isInstanceOf(NullPointerException.class);
    assertThatThrownBy(() -> cache.getAll(KEYS, null)).isInstanceOf(NullPointerException.class);

    assertNothingIsKeptOrHeld();
  }

  @Test
  void theFunctionMayReadOtherKeys() {
    assertThat(
            cache.getAll(
                Set.of("outer"),
                won -> Map.of("outer", cache.getAll(KEYS, each("inner")).get("key-1"))))
        .isEqualTo(Map.of("outer", "inner"));
  }

  @Test
  void readingAKeyOfItsOwnCallIsAnErrorAtOnce() {
    cache.getAll(
        KEYS,
        won -> {
          assertThatThrownBy(() -> cache.get("key-1", key -> "inner"))
              .hasMessageContaining("would wait for itself");
          assertThatThrownBy(() -> cache.getAll(Set.of("key-2", "other"), each("inner")))
              .hasMessageContaining("would wait for itself");
          return each("outer").apply(won);
        });

    assertThat(last.getAll(KEYS)).isEqualTo(each("outer").apply(KEYS));
  }

  @Test
  void aCallerWhoseLockBlocksAnothersFunctionLoadsForItself() throws InterruptedException {
    Object lock = new Object();
    CountDownLatch started = new CountDownLatch(1);
    Future<Map<String, String>> blocked;
    synchronized (lock) {
      blocked =
          callers.start(
              () ->
                  cache.getAll(
                      KEYS,
                      won -> {
                        started.countDown();
                        synchronized (lock) {
                          return each("kept").apply(won);
                        }
                      }));
      started.await();

      assertThat(cache.getAll(KEYS, each("alone"))).isEqualTo(each("alone").apply(KEYS));
    }

    assertThat(result(blocked)).isEqualTo(each("kept").apply(KEYS));
    assertThat(last.getAll(KEYS)).isEqualTo(each("kept").apply(KEYS));
  }

  @Test
  void aCloseEndsThoseWhoWaitAndThenTheCallItself() {
    assertThatThrownBy(
            () ->
                cache.getAll(
                    KEYS,
                    won -> {
                      Future<?> waiter = callers.start(() -> cache.getAll(KEYS, each("second")));
                      await()
                          .until(() -> total(caches, CacheStatistics::loadsSaved) >= KEYS.size());
                      cache.close();
                      assertThatThrownBy(() -> result(waiter)).hasMessageContaining("is closed");
                      return each("first").apply(won);
                    }))
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContaining("is closed");
  }

  @Test
  void equalKeysWithOtherBytesEachGetTheirOwnValue() {
    HerdlessCache<Amount, String> amounts = cacheOf(Amount.class, String.class);
    Set<Amount> keys = Collections.newSetFromMap(new IdentityHashMap<>());
    keys.addAll(List.of(new Amount(new BigDecimal("1.0")), new Amount(new BigDecimal("1.00"))));

    amounts.getAll(keys, won -> won.stream().collect(toMap(key -> key, Amount::toString)));

    assertThat(keys).allSatisfy(key -> assertThat(amounts.get(key)).isEqualTo(key.toString()));
  }

  /** With a load-timeout of an hour, a lease that was not given back would stop this. */
  private void assertNothingIsKeptOrHeld() {
    assertThat(result(callers.start(() -> last.getAll(KEYS, each("again")))))
        .isEqualTo(each("again").apply(KEYS));
  }

  private <K, V> HerdlessCache<K, V> cacheOf(Class<K> keyType, Class<V> valueType) {
    return herdless(
        fleet
            .caches("other", new MutableConfiguration<K, V>().setTypes(keyType, valueType))
            .get(0));
  }

  private static Function<Set<String>, Map<String, String>> each(String value) {
    return keys -> keys.stream().collect(toMap(key -> key, key -> value));
  }

  static final class Plain implements Serializable {
    private static final long serialVersionUID = 1;
    final int number;

    Plain(int number) {
      this.number = number;
    }
  }

  record Amount(BigDecimal value) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Amount amount && value.compareTo(amount.value) == 0;
    }

    @Override
    public int hashCode() {
      return value.intValue();
    }
  }
}
