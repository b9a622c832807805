package io.herdless.internal.store;

import io.herdless.StoreType;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes stores. In each, {@code maxBytes} includes the per-entry overhead, and 0 stores nothing.
 */
public final class Stores {
  private Stores() {}

  /**
   * Makes a store for the keys that a node owns.
   *
   * @param onEviction called once for each evicted entry, by the thread in {@link Store#add} and
   *     with no lock held; an exception from it is logged
   * @throws javax.cache.CacheException if an off-heap store could never get so much memory
   */
  public static <K, V> Store<K, V> store(
      StoreType type,
      long maxBytes,
      EntryLayout<K, V> layout,
      @Nullable BiConsumer<K, V> onEviction) {
    requireBudget(maxBytes);
    return switch (type) {
      case HEAP -> new HeapStore<>(maxBytes, layout, onEviction);
      case LRU -> new LruStore<>(maxBytes, layout, onEviction);
      case OFFHEAP -> OffHeapStore.store(maxBytes, layout, onEviction);
    };
  }

  /** Makes a store that admits by frequency, so that one-off keys do not push out hot ones. */
  public static <K, V> Store<K, V> mirror(StoreType type, long maxBytes, EntryLayout<K, V> layout) {
    requireBudget(maxBytes);
    return switch (type) {
      case HEAP, LRU -> new HeapStore<>(maxBytes, layout, null);
      case OFFHEAP -> OffHeapStore.mirror(maxBytes, layout);
    };
  }

  private static void requireBudget(long maxBytes) {
    if (maxBytes < 0) {
      throw new IllegalArgumentException("max-bytes must be 0 or more, but is " + maxBytes);
    }
  }
}
