package io.herdless.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.testing.Callers;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Its count of bytes is capped for display, so these tests count the entries themselves. */
@ParameterizedClass
@ValueSource(ints = {64 << 10, 8 << 20})
class HeapStoreTest {
  private static final Blob VALUE = Blob.of("value", 100);
  private static final long WEIGHT = Blob.LAYOUT.heapBytes(key(0), VALUE) + HeapOverhead.CAFFEINE;

  private final int maxBytes;
  private final int capacity;
  @AutoClose private final Store<String, Blob> store;
  @AutoClose private final Callers callers = new Callers();

  HeapStoreTest(int maxBytes) {
    this.maxBytes = maxBytes;
    capacity = (int) (maxBytes / WEIGHT);
    store = new HeapStore<>(maxBytes, Blob.LAYOUT, null);
  }

  @Test
  void noWriteLeavesItOverItsBoundOrFarBelow() {
    for (int i = 0; i < 2 * capacity; i++) {
      store.add(key(i), VALUE);

      assertThat(store.entries())
          .isBetween(Math.min(i + 1L, capacity * 99L / 100), (long) capacity);
    }
  }

  @Test
  void writersAndReadersAtOnceLoseNoEntryFromTheCount() {
    AtomicInteger next = new AtomicInteger();
    int keys = 3 * capacity + 10_000;

    Callers.results(
        callers.start(
            6,
            () -> {
              for (int i; (i = next.getAndIncrement()) < keys; ) {
                store.add(key(i), VALUE);
                var unused = store.get(key(i - i % 7));
              }
              return true;
            }));

    assertThat(store.entries() + store.evictions()).isEqualTo(keys);
    assertThat(store.entries() * WEIGHT).isEqualTo(store.bytes()).isLessThanOrEqualTo(maxBytes);
  }

  @Test
  void whatIsAddedIfThereIsRoomEvictsNothingLater() {
    int added = 0;
    while (store.addIfRoom(key(added), VALUE)) {
      added++;
    }

    assertThat(store.hottestKeys()).toIterable().hasSize(added);
    assertThat(added).isGreaterThanOrEqualTo(capacity * 99 / 100);
    assertThat(store.evictions()).isZero();
  }

  private static String key(int number) {
    return "key-" + (10_000_000 + number);
  }
}
