package io.herdless.internal.store;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.herdless.StoreType;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(StoreType.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class StoreContractTest {
  private static final int MAX_BYTES = 64 << 10;

  private final StoreType type;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Queue<String> evicted = new ConcurrentLinkedQueue<>();
  private Store<String, Blob> store;

  StoreContractTest(StoreType type) {
    this.type = type;
    this.store = Stores.store(type, MAX_BYTES, Blob.LAYOUT, (key, value) -> evicted.add(key));
  }

  @AfterEach
  void close() {
    threads.shutdownNow();
    store.close();
  }

  @Test
  void theFirstValueOfAKeyStays() {
    store.add("a", Blob.of(1, 10));
    store.add("a", Blob.of(2, 20));

    assertThat(store.addIfRoom("a", Blob.of(3, 2 * MAX_BYTES))).isTrue();
    assertThat(store.get("a")).isEqualTo(Blob.of(1, 10));
    assertThat(store.peek("a")).isEqualTo(Blob.of(1, 10));
    assertThat(store.get("b")).isNull();
    assertThat(store.entries()).isEqualTo(1);
  }

  @Test
  void aValueWithNoBytesDiffersFromAnEmptyOne() {
    store.add("absent", Blob.ABSENT);
    store.add("", Blob.of("", 0));

    assertThat(store.get("absent")).isEqualTo(Blob.ABSENT);
    assertThat(store.get("")).isEqualTo(Blob.of("", 0)).isNotEqualTo(Blob.ABSENT);
  }

  @Test
  void aBudgetOfZeroStoresNothing() {
    reopen(0, (key, value) -> evicted.add(key));
    store.add("", Blob.ABSENT);

    assertThat(store.addIfRoom("", Blob.ABSENT)).isFalse();
    assertEmpty();
    assertThat(evicted).isEmpty();
  }

  @Test
  void aNegativeBudgetIsRefused() {
    assertThatThrownBy(() -> Stores.store(type, -1, Blob.LAYOUT, null))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("max-bytes");
  }

  @Test
  void anEntryThatCannotFitEvictsNothing() {
    add(0, 100);
    store.add("huge", Blob.of("huge", MAX_BYTES));

    assertThat(store.peek("huge")).isNull();
    assertThat(store.entries()).isEqualTo(100);
    assertThat(store.evictions()).isZero();
  }

  @Test
  void aValueOfNearlyHalfTheBudgetIsHeld() {
    reopen(56 << 20, null);
    add(0, 100);
    Blob large = Blob.of("large", 24 << 20);
    store.add("large", large);

    assertThat(store.get("large")).isEqualTo(large);
  }

  @Test
  void addIfRoomFillsTheBudgetAndStops() {
    int added = 0;
    while (store.addIfRoom(key(added), value(key(added)))) {
      added++;
    }

    assertThat(store.entries()).isEqualTo(added);
    assertThat(store.bytes()).isBetween(MAX_BYTES * 98L / 100, (long) MAX_BYTES);
    assertThat(store.evictions()).isZero();
  }

  @Test
  void entriesThatAreReadOutliveThoseThatAreOnlyPeekedAt() {
    add(0, 200);
    for (int i = 200; i < 3_000; i++) {
      add(i, i + 1);
      assertThat(store.get(key(i % 20))).isNotNull();
      store.peek(key(20 + i % 20));
      // Read twice, a newcomer is worth more than an entry that is never read.
      store.get(key(i));
      store.get(key(i));
    }

    assertThat(evicted).containsAll(keys(20, 40));
  }

  @Test
  void theHottestKeysComeFirst() {
    add(0, 170);
    for (int i = 0; i < 50; i++) {
      store.get(key(60 + i % 10));
    }

    List<String> hottest = new ArrayList<>();
    store.hottestKeys().forEachRemaining(hottest::add);
    assertThat(hottest).containsExactlyInAnyOrderElementsOf(keys(0, 170));
    assertThat(hottest.subList(0, 12)).containsAll(keys(60, 70));
  }

  @Test
  void aWalkHoldsNoLockAndMeetsEachLastingKeyOnce() throws Exception {
    for (boolean hottestFirst : List.of(false, true)) {
      reopen(4 << 20, null);
      add(0, 300);
      keys(0, 100).forEach(store::get);
      List<String> walked = new ArrayList<>();
      Iterator<String> walk = hottestFirst ? store.hottestKeys() : store.keys();
      for (int step = 0; walk.hasNext(); step++) {
        walked.add(walk.next());
        if (step < 300) {
          int i = step;
          threads.submit(() -> add(300 + 5 * i, 305 + 5 * i)).get(30, SECONDS);
          store.get(key(299 - i));
        }
      }

      assertThat(walked).doesNotHaveDuplicates().containsAll(keys(0, 300));
    }
  }

  @Test
  void theCallbackRunsWithNoLockHeldAndMayReenter() {
    AtomicBoolean first = new AtomicBoolean(true);
    CompletableFuture<Boolean> otherThreadAdded = new CompletableFuture<>();
    reopen(
        MAX_BYTES,
        (key, value) -> {
          evicted.add(key);
          if (first.getAndSet(false)) {
            add(1_000, 1_010);
            CompletableFuture.runAsync(() -> add(1_010, 1_020), threads).join();
            otherThreadAdded.complete(true);
          }
        });
    add(0, 1_000);

    assertThat(otherThreadAdded).isCompleted();
    assertHeldOrEvictedOnce(keys(0, 1_020));
  }

  @Test
  void aFailingCallbackStillHearsOfEveryEntry() {
    AssertionError error = new AssertionError("from the callback");
    reopen(
        MAX_BYTES,
        (key, value) -> {
          evicted.add(key);
          if (evicted.size() == 1) {
            throw new IllegalStateException("from the callback");
          } else if (evicted.size() == 2) {
            throw error;
          }
        });
    add(0, 100);
    List<Throwable> thrown = new ArrayList<>();
    for (int i = 100; i < 110; i++) {
      try {
        store.add(key(i), Blob.of(i, MAX_BYTES / 4));
      } catch (AssertionError e) {
        thrown.add(e);
      }
    }

    assertThat(thrown).containsExactly(error);
    assertHeldOrEvictedOnce(keys(0, 110));
  }

  @Test
  void aLongRunOfHitsHidesNoLaterAddOrEviction() {
    add(0, 100);
    hitOftenAndCheck(key(0), key(1));
    add(100, 101);
    hitOftenAndCheck(key(0), key(100));

    for (int i = 101; i < 1_000; i++) {
      add(i, i + 1);
      List.of(0, i, i).forEach(used -> store.get(key(used)));
    }

    // Which of the early keys go is up to the policy.
    hitOftenAndCheck(
        key(0), keys(1, 100).stream().filter(evicted::contains).findAny().orElseThrow());
  }

  @Test
  void aLongRunOfHitsDoesNotOutlastTheClose() {
    add(0, 100);
    hitOftenAndCheck(key(0), key(1));

    store.close();

    assertThat(keys(0, 100)).allMatch(key -> store.get(key) == null);
  }

  @Test
  void hotEntriesStayThoughWritesAreRare() {
    add(0, 2_000);
    List<String> hot = IntStream.range(0, 50).mapToObj(i -> "hot" + i).toList();
    int misses = 0;

    for (int cold = 2_000; cold < 3_000; cold++) {
      for (int i = 0; i < 2_000; i++) {
        String key = hot.get(i % hot.size());
        if (store.get(key) == null) {
          misses++;
          store.add(key, Blob.of(key, 10));
        }
      }
      add(cold, cold + 1);
    }

    assertThat(misses).isLessThan(10 * hot.size());
  }

  @Test
  void aClosedStoreIsEmptyAndTakesNothing() {
    add(0, 100);
    Iterator<String> walk = store.keys();
    store.close();
    store.close();
    add(100, 101);

    assertThat(store.addIfRoom("a", Blob.ABSENT)).isFalse();
    assertThat(store.get(key(0))).isNull();
    assertEmpty();
    assertThat(evicted).isEmpty();
    assertThat(store.evictions()).isZero();
    walk.forEachRemaining(key -> assertThat(key).isIn(keys(0, 100)));
  }

  @Test
  void readersSeeWholeValuesAndRunNoCallbackDuringEvictionAndClose() throws Exception {
    ThreadLocal<Boolean> adding = ThreadLocal.withInitial(() -> false);
    LongAdder reported = new LongAdder();
    LongAdder misreported = new LongAdder();
    List<Blob> values = IntStream.range(0, 200).mapToObj(i -> Blob.of(i, i * 13)).toList();
    for (int round = 0; round < 5; round++) {
      reported.reset();
      reopen(
          MAX_BYTES,
          (key, value) -> {
            boolean right = adding.get() && value.equals(values.get(Integer.parseInt(key)));
            (right ? reported : misreported).increment();
          });
      AtomicBoolean stop = new AtomicBoolean();
      AtomicInteger hits = new AtomicInteger();
      List<Future<?>> workers = new ArrayList<>();
      for (int worker = 0; worker < 5; worker++) {
        boolean adds = worker < 2;
        SplittableRandom random = new SplittableRandom(worker);
        workers.add(
            threads.submit(
                () -> {
                  adding.set(adds);
                  while (!stop.get()) {
                    int i = random.nextInt(values.size());
                    Blob value = store.get(Integer.toString(i));
                    if (value != null) {
                      assertThat(value.equals(values.get(i))).as("value %d is whole", i).isTrue();
                      hits.incrementAndGet();
                    } else if (adds) {
                      store.add(Integer.toString(i), values.get(i));
                    }
                  }
                }));
      }
      try {
        await()
            .pollInterval(Duration.ofMillis(5))
            .atMost(Duration.ofSeconds(30))
            .until(
                () ->
                    (store.evictions() > 2_000 && hits.get() > 2_000)
                        || workers.stream().anyMatch(Future::isDone));
        store.close();
      } finally {
        stop.set(true);
      }
      for (Future<?> worker : workers) {
        worker.get();
      }

      assertThat(misreported.sum()).isZero();
      assertThat(reported.sum()).isEqualTo(store.evictions());
      assertEmpty();
    }
  }

  /** Reads one key, and beside it another if that was evicted, or else only at the end. */
  private void hitOftenAndCheck(String hot, String other) {
    boolean gone = evicted.contains(other);
    for (int i = 0; i < 30_000; i++) {
      assertThat(store.get(hot) != null && (!gone || store.get(other) == null)).isTrue();
    }
    assertThat(store.get(other)).isEqualTo(store.peek(other));
  }

  private void assertEmpty() {
    assertThat(store.entries()).isZero();
    assertThat(store.bytes()).isZero();
    assertThat(store.keys()).isExhausted();
    assertThat(store.hottestKeys()).isExhausted();
  }

  private void assertHeldOrEvictedOnce(List<String> added) {
    List<String> all = new ArrayList<>(evicted);
    store.keys().forEachRemaining(all::add);
    assertThat(all).containsExactlyInAnyOrderElementsOf(added);
    assertThat(store.evictions()).isEqualTo(evicted.size());
  }

  private void reopen(long maxBytes, BiConsumer<String, Blob> onEviction) {
    store.close();
    store = Stores.store(type, maxBytes, Blob.LAYOUT, onEviction);
  }

  private void add(int from, int to) {
    keys(from, to).forEach(key -> store.add(key, value(key)));
  }

  private static List<String> keys(int from, int to) {
    return IntStream.range(from, to).mapToObj(StoreContractTest::key).toList();
  }

  private static String key(int number) {
    return "key" + number;
  }

  private static Blob value(String key) {
    return Blob.of(key, 110);
  }
}
