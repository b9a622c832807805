package io.herdless.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.herdless.StoreType;
import io.herdless.testing.ChildJvm;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.openjdk.jol.info.GraphStats;

class HeapMemoryTest {
  /** JOL runs in a JVM of its own, since it uses {@code Unsafe} and prints warnings. */
  @ParameterizedTest
  @ValueSource(strings = {"-XX:+UseCompressedOops", "-XX:-UseCompressedOops"})
  void retainedMemoryIsCloseToTheBudget(String references) throws Exception {
    ChildJvm.run(
        RetainedMemory.class,
        references,
        "-Xmx256m",
        "-XX:TieredStopAtLevel=1",
        "-Djol.magicFieldOffset=true",
        "-Djol.skipDynamicAttach=true",
        "-Djol.skipHotspotSAAttach=true");
  }

  static final class RetainedMemory {
    private static final int MAX_BYTES = 2 << 20;

    public static void main(String[] args) {
      for (int length : new int[] {0, 110, 50_000}) {
        check("heap", length, Stores.store(StoreType.HEAP, MAX_BYTES, Blob.LAYOUT, null));
        check("lru", length, Stores.store(StoreType.LRU, MAX_BYTES, Blob.LAYOUT, null));
        check("mirror", length, Stores.mirror(StoreType.HEAP, MAX_BYTES, Blob.LAYOUT));
      }
    }

    private static void check(String name, int length, Store<String, Blob> store) {
      for (int i = 0; store.evictions() <= store.entries(); i++) {
        store.add("key" + i, Blob.of(i, length));
      }
      double ratio = (double) GraphStats.parseInstance(store).totalSize() / MAX_BYTES;
      System.out.printf("%s, values of %d bytes: %.2f%n", name, length, ratio);
      assertThat(ratio).isBetween(0.9, 1.2);

      store.close();
      assertThat(GraphStats.parseInstance(store).totalSize()).isLessThan(2_000);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"HEAP", "LRU"})
  void weightsAndBudgetsMayPassTheRangeOfAnInt(StoreType type) {
    try (Store<Integer, Long> store = Stores.store(type, 5L << 30, new ValueIsWeight(), null)) {
      for (int key = 0; key < 6; key++) {
        store.add(key, 1L << 30);
      }
      store.add(6, 6L << 30);

      assertThat(store.entries()).isEqualTo(4);
      assertThat(store.evictions()).isEqualTo(2);
      assertThat(store.bytes()).isBetween(4L << 30, 5L << 30);
    }
  }

  @Test
  void anEntryTooHeavyForCaffeineIsDropped() {
    try (Store<Integer, Long> store =
        Stores.store(StoreType.HEAP, 5L << 30, new ValueIsWeight(), null)) {
      store.add(0, 4L << 30);

      assertThat(store.entries()).isZero();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"HEAP", "LRU"})
  void aHitAllocatesNothing(StoreType type) {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    List<String> keys = IntStream.range(0, 1_000).mapToObj(i -> "key" + i).toList();
    int reads = 200_000;
    try (Store<String, Blob> store = Stores.store(type, 256 << 10, Blob.LAYOUT, null)) {
      keys.forEach(key -> store.add(key, Blob.ABSENT));
      keys.forEach(store::get);

      int hits = 0;
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < reads; i++) {
        hits += store.get(keys.get(i % keys.size())) == null ? 0 : 1;
      }
      long allocated = threads.getCurrentThreadAllocatedBytes() - before;

      assertThat(hits).isEqualTo(reads);
      // The JVM allocates a little as it links and compiles; an object a hit is 16 bytes or more.
      assertThat(allocated).isLessThan(reads);
    }
  }

  private static final class ValueIsWeight implements EntryLayout<Integer, Long> {
    @Override
    public long heapBytes(Integer key, Long value) {
      return value;
    }

    @Override
    public byte[] keyBytes(Integer key) {
      throw new AssertionError("A heap store encodes nothing");
    }

    @Override
    public Integer key(byte[] bytes) {
      throw new AssertionError("A heap store decodes nothing");
    }

    @Override
    public byte[] valueBytes(Long value) {
      throw new AssertionError("A heap store encodes nothing");
    }

    @Override
    public Long value(byte @Nullable [] bytes) {
      throw new AssertionError("A heap store decodes nothing");
    }
  }
}
