package io.herdless.internal.store;

import static io.herdless.StoreType.OFFHEAP;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.herdless.testing.ChildJvm;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.util.Iterator;
import java.util.concurrent.CompletableFuture;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;

class OffHeapStoreTest {
  private static final int MIB = 1 << 20;

  @Test
  void aReadGoesOnWhileAnotherHoldsTheShard() {
    Shard shard = new Shard(MIB, false, new PagePool.Shortage());
    try (Store<String, Blob> store =
        new OffHeapStore<>(new Shard[] {shard}, key -> 0, Blob.LAYOUT, null)) {
      store.add("a", Blob.of("a", 10));
      CompletableFuture<Blob> read = new CompletableFuture<>();
      shard.scan(
          0,
          (ring, entry) -> read.completeAsync(() -> store.get("a")).orTimeout(30, SECONDS).join());

      assertThat(read).isCompletedWithValue(Blob.of("a", 10));
    }
  }

  @Test
  void aReadEntryLastsWhileTheRingsAddressesOverflow() {
    Blob hot = Blob.of("hot", 300_001);
    Blob cold = Blob.of("cold", 150_002);
    try (Store<String, Blob> store = Stores.store(OFFHEAP, MIB / 2, Blob.LAYOUT, null)) {
      store.add("hot", hot);
      // Each round moves the hot entry and adds a cold one: 4.5 GB in all.
      for (int i = 0; i < 10_000; i++) {
        assertThat(store.get("hot")).isEqualTo(hot);
        store.add("cold" + i, cold);
      }

      assertThat(store.get("cold9999")).isEqualTo(cold);
      assertThat(store.evictions()).isEqualTo(9_999);
    }
  }

  @Test
  void theIndexGivesItsPagesToALargeEntryAndTakesThemBack() {
    Blob large = Blob.of("large", MIB * 99 / 100);
    try (Store<String, Blob> store = Stores.store(OFFHEAP, MIB, Blob.LAYOUT, null)) {
      for (int round = 0; round < 2; round++) {
        for (int i = 0; i < 40_000; i++) {
          store.add(round + ":" + i, Blob.ABSENT);
        }
        assertThat(store.entries()).isGreaterThan(MIB / (32 + "0:39999".length()));

        store.add("large" + round, large);
        assertThat(store.peek("large" + round)).isEqualTo(large);
      }
    }
  }

  @Test
  void twoMillionEntriesAreServedFromASmallHeapWithNoWarning() throws Exception {
    assertThat(ChildJvm.run(TwoMillion.class, "-Xmx96m", "-XX:MaxDirectMemorySize=300m")).isEmpty();
  }

  static final class TwoMillion {
    public static void main(String[] args) {
      int count = 2_000_000;
      try (Store<String, Blob> store = Stores.store(OFFHEAP, 290 * MIB, Blob.LAYOUT, null)) {
        for (int i = 0; i < count; i++) {
          store.add(Integer.toString(1_000_000 + i), Blob.of(i, 110));
        }
        int right = 0;
        for (int i = 0; i < count; i++) {
          right += Blob.of(i, 110).equals(store.get(Integer.toString(1_000_000 + i))) ? 1 : 0;
        }
        int walked = 0;
        for (Iterator<String> keys = store.hottestKeys(); keys.hasNext(); keys.next()) {
          walked++;
        }

        assertThat(right).isEqualTo(count);
        assertThat(walked).isEqualTo(count);
        assertThat(store.bytes()).isLessThanOrEqualTo(count * (7L + 110 + 32));
      }
    }
  }

  @Test
  void aBudgetOverTheJvmsLimitIsRefusedAtOnce() {
    assertThatThrownBy(() -> Stores.store(OFFHEAP, Long.MAX_VALUE, Blob.LAYOUT, null))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("-XX:MaxDirectMemorySize");
  }

  /** Later versions neither count nor limit the memory of an arena. */
  @Test
  @EnabledForJreRange(maxVersion = 23)
  void memoryIsTakenAsNeededUpToTheLimitAndGivenBack() throws Exception {
    ChildJvm.run(TightLimit.class, "-XX:MaxDirectMemorySize=16m", "-XX:TieredStopAtLevel=1");
  }

  static final class TightLimit {
    public static void main(String[] args) {
      assertThatThrownBy(() -> Stores.store(OFFHEAP, 17 * MIB, Blob.LAYOUT, null))
          .hasMessageContainingAll("-XX:MaxDirectMemorySize", Integer.toString(16 * MIB));

      long before = directBytes();
      Store<String, Blob> first = Stores.mirror(OFFHEAP, 12 * MIB, Blob.LAYOUT);
      Store<String, Blob> second = Stores.store(OFFHEAP, 12 * MIB, Blob.LAYOUT, null);
      assertThat(directBytes()).isEqualTo(before);
      fill(first, 20_000);
      assertThat(directBytes() - before).isBetween(2L * MIB, 4L * MIB);
      fill(first, 100_000);
      assertThat(directBytes() - before).isBetween(11L * MIB, 12L * MIB);

      Throwable refusal = catchThrowable(() -> fill(second, 100_000));
      assertThat(refusal)
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("-XX:MaxDirectMemorySize");
      // The same cause shows that the JDK was not asked again.
      assertThat(catchThrowable(() -> fill(second, 100_000)).getCause())
          .isSameAs(refusal.getCause());
      assertThat(second.entries()).isPositive();
      assertThat(second.evictions()).isZero();
      for (int i = 0; i < second.entries(); i++) {
        assertThat(second.get("key" + i)).isEqualTo(Blob.of(i, 110));
      }

      first.close();
      second.close();
      assertThat(directBytes()).isEqualTo(before);
    }

    private static void fill(Store<String, Blob> store, int count) {
      for (int i = 0; i < count; i++) {
        store.add("key" + i, Blob.of(i, 110));
      }
    }

    private static long directBytes() {
      return ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
          .filter(pool -> pool.getName().equals("direct"))
          .mapToLong(BufferPoolMXBean::getMemoryUsed)
          .sum();
    }
  }
}
