package io.herdless.internal.group;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Finds held values by immutable record keys as they are, which spares a hit the encoding of its
 * key. It may lack any entry, and what it has is never wrong, since values do not change.
 */
final class Shortcuts {
  private static final int FIRST_LENGTH = 64;
  private static final int MAX_LENGTH = 1 << 18;
  private static final int MAX_PROBES = 8;
  private static final int GOLDEN_RATIO = 0x9E3779B9;

  /** Each value follows its key, and is written before it. */
  private volatile @Nullable AtomicReferenceArray<@Nullable Object> pairs;

  private int count;

  @Nullable Object get(Record key) {
    AtomicReferenceArray<@Nullable Object> table = pairs;
    if (table == null) {
      return null;
    }
    int first = spread(key.hashCode());
    for (int probe = 0; probe < MAX_PROBES; probe++) {
      int place = (first + 2 * probe) & (table.length() - 2);
      Object other = table.get(place);
      if (other == null) {
        break;
      } else if (other.equals(key)) {
        return table.get(place + 1);
      }
    }
    return null;
  }

  /** Adds a key that {@link #get} did not find. Its own methods run with no lock held. */
  void add(Record key, Object packed) {
    int hash = spread(key.hashCode());
    synchronized (this) {
      AtomicReferenceArray<@Nullable Object> table = pairs;
      if (table == null || (4 * count >= table.length() && table.length() < MAX_LENGTH)) {
        // A larger table fills again from the hits that follow.
        table = new AtomicReferenceArray<>(table == null ? FIRST_LENGTH : 2 * table.length());
        pairs = table;
        count = 0;
      }
      for (int probe = 0; probe < MAX_PROBES && 4 * count < table.length(); probe++) {
        int place = (hash + 2 * probe) & (table.length() - 2);
        if (table.get(place) == null) {
          table.set(place + 1, packed);
          table.set(place, key);
          count++;
          return;
        }
      }
    }
  }

  void clear() {
    if (pairs != null) {
      pairs = null;
    }
  }

  private static int spread(int hash) {
    int mixed = hash * GOLDEN_RATIO;
    return mixed ^ mixed >>> 16;
  }
}
