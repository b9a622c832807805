package io.herdless.internal.store;

import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An unchanging copy of a store's index, with each value beside its key in one array. A look-up
 * then waits for memory once, where a hash map and Caffeine's node make it wait three times.
 *
 * <p>It may lack entries, so a miss proves nothing. That bounds a look-up however keys collide.
 */
final class HitTable<K, V> {
  /** Keeps the copying, which a reader does, to a few milliseconds. */
  static final int MAX_ENTRIES = 1 << 16;

  private static final int MAX_PROBES = 8;
  private static final int GOLDEN_RATIO = 0x9E3779B9;
  private static final HitTable<?, ?> EMPTY = new HitTable<>(2);

  private final @Nullable Object[] pairs;

  private HitTable(int length) {
    pairs = new Object[length];
  }

  @SuppressWarnings("unchecked") // It holds nothing of any type.
  static <K, V> HitTable<K, V> empty() {
    return (HitTable<K, V>) EMPTY;
  }

  /** Copies the entries, or none if they are too many or their table would not fit the bytes. */
  static <K, V> HitTable<K, V> of(Map<K, V> entries, long maxBytes) {
    int count = entries.size();
    // Two references an entry, in a power of two of slots that are at most half full.
    long length = 4 * Long.highestOneBit(Math.max(1, 2L * count - 1));
    if (count > MAX_ENTRIES || length * HeapOverhead.REFERENCE > maxBytes) {
      return empty();
    }
    HitTable<K, V> table = new HitTable<>((int) length);
    entries.forEach(table::add);
    return table;
  }

  long bytes() {
    return (long) pairs.length * HeapOverhead.REFERENCE;
  }

  @SuppressWarnings("unchecked") // Only values stand at odd places.
  @Nullable V get(K key) {
    int place = placeOf(key);
    return place < 0 ? null : (V) pairs[place + 1];
  }

  private void add(K key, V value) {
    int place = placeOf(key);
    if (place >= 0) {
      pairs[place] = key;
      pairs[place + 1] = value;
    }
  }

  /** Where the key is or would go, or -1 if other keys fill all its places. */
  private int placeOf(K key) {
    int hash = key.hashCode() * GOLDEN_RATIO;
    int first = hash ^ hash >>> 16;
    for (int probe = 0; probe < MAX_PROBES; probe++) {
      int place = (first + 2 * probe) & (pairs.length - 2);
      Object other = pairs[place];
      if (other == null || Objects.equals(key, other)) {
        return place;
      }
    }
    return -1;
  }
}
