package io.herdless.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.StoreType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.ToLongFunction;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

/** Runs random calls on a store and on a map that drops what the store reports as evicted. */
class StoreModelTest {
  enum Call {
    GET,
    PEEK,
    ADD,
    ADD_IF_ROOM
  }

  /** A length of -1 stands for a value with no bytes. */
  record Step(Call call, int key, int length) {}

  @Provide
  Arbitrary<List<Step>> steps() {
    Arbitrary<Integer> lengths =
        Arbitraries.oneOf(
            Arbitraries.integers().between(-1, 8),
            Arbitraries.integers().between(-1, 200),
            Arbitraries.integers().between(-1, 10_000));
    return Combinators.combine(
            Arbitraries.of(Call.class), Arbitraries.integers().between(0, 80), lengths)
        .as(Step::new)
        .list()
        .ofMinSize(100)
        .ofMaxSize(500);
  }

  @Property(seed = "7411", tries = 150)
  void everyStoreAgreesWithTheModel(
      @ForAll @IntRange(max = 12_000) int maxBytes, @ForAll("steps") List<Step> steps) {
    for (StoreType type : StoreType.values()) {
      Model model = new Model(type, maxBytes);
      model.run(Stores.store(type, maxBytes, Blob.LAYOUT, model), steps);
    }
  }

  @Property(seed = "7412", tries = 60)
  void collidingHashesLeaveTheOffHeapStoreRight(
      @ForAll @IntRange(max = 12_000) int maxBytes, @ForAll("steps") List<Step> steps) {
    List<ToLongFunction<byte[]>> hashers = List.of(key -> -1, key -> Arrays.hashCode(key) % 3);
    for (ToLongFunction<byte[]> hasher : hashers) {
      Model model = new Model(StoreType.OFFHEAP, maxBytes);
      Shard[] shards = {new Shard(maxBytes, false, new PagePool.Shortage())};
      model.run(new OffHeapStore<>(shards, hasher, Blob.LAYOUT, model), steps);
    }
  }

  private static final class Model implements BiConsumer<String, Blob> {
    private final StoreType type;
    private final long maxBytes;

    /** The off-heap store loses a few part-filled pages, of 16 bytes at these sizes. */
    private final long capacity;

    /** Least recently used first. */
    private final Map<String, Blob> held = new LinkedHashMap<>();

    private final List<Map.Entry<String, Blob>> reported = new ArrayList<>();
    private long evictions;

    Model(StoreType type, long maxBytes) {
      this.type = type;
      this.maxBytes = maxBytes;
      this.capacity = type == StoreType.OFFHEAP ? (maxBytes / 16 - 4) * 16 : maxBytes;
    }

    @Override
    public void accept(String key, Blob value) {
      reported.add(Map.entry(key, value));
    }

    void run(Store<String, Blob> store, List<Step> steps) {
      try (store) {
        for (Step step : steps) {
          take(store, step);
          assertThat(reported).isEmpty();
          assertThat(store.entries()).isEqualTo(held.size());
          assertThat(store.bytes()).isEqualTo(bytes()).isLessThanOrEqualTo(maxBytes);
          assertThat(store.evictions()).isEqualTo(evictions);
        }
        held.forEach((key, value) -> assertThat(store.peek(key)).isEqualTo(value));
        assertThat(store.keys()).toIterable().containsExactlyInAnyOrderElementsOf(held.keySet());
        List<String> hottest = new ArrayList<>();
        store.hottestKeys().forEachRemaining(hottest::add);
        assertThat(hottest).containsExactlyInAnyOrderElementsOf(held.keySet());
        if (type == StoreType.LRU) {
          Collections.reverse(hottest);
          assertThat(hottest).containsExactlyElementsOf(held.keySet());
        }
      }
    }

    private void take(Store<String, Blob> store, Step step) {
      // Keys of many lengths, which differ only at their start or only at their end.
      String filler = "k".repeat(step.key() % 5 * 6);
      String key = step.key() % 2 == 0 ? filler + step.key() : step.key() + filler;
      Blob value = step.length() < 0 ? Blob.ABSENT : Blob.of(step.length(), step.length());
      switch (step.call()) {
        case GET -> {
          Blob expected = held.remove(key);
          assertThat(store.get(key)).isEqualTo(expected);
          if (expected != null) {
            held.put(key, expected);
          }
        }
        case PEEK -> assertThat(store.peek(key)).isEqualTo(held.get(key));
        case ADD -> {
          store.add(key, value);
          if (charge(key, value) <= capacity) {
            held.putIfAbsent(key, value);
          }
          dropReported();
        }
        case ADD_IF_ROOM -> {
          if (bytes() + charge(key, value) <= capacity) {
            held.putIfAbsent(key, value);
          }
          assertThat(store.addIfRoom(key, value)).isEqualTo(held.containsKey(key));
        }
      }
    }

    private void dropReported() {
      for (Map.Entry<String, Blob> entry : reported) {
        assertThat(bytes()).as("bytes before an eviction").isGreaterThan(capacity);
        if (type == StoreType.LRU) {
          assertThat(entry.getKey()).isEqualTo(held.keySet().iterator().next());
        }
        assertThat(held.remove(entry.getKey())).isEqualTo(entry.getValue());
        evictions++;
      }
      reported.clear();
    }

    private long bytes() {
      return held.entrySet().stream().mapToLong(e -> charge(e.getKey(), e.getValue())).sum();
    }

    private long charge(String key, Blob value) {
      return switch (type) {
        case HEAP -> Blob.LAYOUT.heapBytes(key, value) + HeapOverhead.CAFFEINE;
        case LRU -> Blob.LAYOUT.heapBytes(key, value) + HeapOverhead.LRU;
        case OFFHEAP -> key.length() + value.length() + Shard.ENTRY_OVERHEAD;
      };
    }
  }
}
