package io.herdless.internal.store;

import static io.herdless.StoreType.LRU;
import static io.herdless.StoreType.OFFHEAP;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.management.OperatingSystemMXBean;
import io.herdless.testing.ChildJvm;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The off-heap store with much data, and over many requests. */
class OffHeapScaleTest {
  private static final int MIB = 1 << 20;
  private static final long GIB = 1L << 30;

  @Test
  void moreThanTwoGibibytesAreHeldWithEveryValueRight() throws Exception {
    long free =
        ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getFreeMemorySize();
    assumeTrue(free >= 6 * GIB, "Less than 6 GiB of memory is free");

    ChildJvm.run(PastTwoGibibytes.class, "-Xmx128m", "-XX:MaxDirectMemorySize=5g");
  }

  static final class PastTwoGibibytes {
    public static void main(String[] args) {
      int count = 4_400;
      int length = MIB / 2 + 1;
      // Keys spread unevenly, and the spare room keeps every shard from filling.
      try (Store<String, Blob> store = Stores.store(OFFHEAP, 4 * GIB, Blob.LAYOUT, null)) {
        for (int i = 0; i < count; i++) {
          store.add("key" + i, Blob.of(i, length));
        }
        for (int i = 0; i < count; i++) {
          assertThat(store.get("key" + i)).as("key%d", i).isEqualTo(Blob.of(i, length));
        }
        assertThat(store.bytes()).isGreaterThan(2 * GIB);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 500, 2_000})
  void theHitRatioIsAtMostAPointUnderLrus(int entries) {
    List<String> trace = driftingZipf();

    double lru =
        TraceReplay.hitPercent(
            trace, entries, bytes -> Stores.store(LRU, bytes, Blob.LAYOUT, null));
    double offHeap =
        TraceReplay.hitPercent(
            trace, entries, bytes -> Stores.store(OFFHEAP, bytes, Blob.LAYOUT, null));

    assertThat(lru).as("a trace that can tell policies apart").isBetween(20.0, 80.0);
    assertThat(offHeap).isGreaterThanOrEqualTo(lru - 1);
  }

  /** Keys of one length, read in inverse proportion to a rank that shifts now and then. */
  private static List<String> driftingZipf() {
    Random random = new Random(107);
    return IntStream.range(0, 100_000)
        .map(i -> (int) Math.pow(20_000, random.nextDouble()) + i / 20_000 * 1_000)
        .mapToObj(key -> Integer.toString(100_000 + key))
        .toList();
  }
}
