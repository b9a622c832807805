package io.herdless.internal.cache;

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

  /** Of each key, so that the table can grow with none of the application's code under the lock. */
  private int[] hashes = {};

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
      if (table == null) {
        table = new AtomicReferenceArray<>(FIRST_LENGTH);
        hashes = new int[FIRST_LENGTH / 2];
        count = 0;
        pairs = table;
      } else if (4 * count >= table.length() && table.length() < MAX_LENGTH) {
        table = grown(table);
        pairs = table;
      }
      put(table, hash, key, packed);
    }
  }

  private AtomicReferenceArray<@Nullable Object> grown(
      AtomicReferenceArray<@Nullable Object> small) {
    AtomicReferenceArray<@Nullable Object> table = new AtomicReferenceArray<>(2 * small.length());
    int[] known = hashes;
    hashes = new int[small.length()];
    count = 0;
    for (int place = 0; place < small.length(); place += 2) {
      Object key = small.get(place);
      if (key != null) {
        put(table, known[place / 2], key, small.get(place + 1));
      }
    }
    return table;
  }

  private void put(
      AtomicReferenceArray<@Nullable Object> table, int hash, Object key, @Nullable Object packed) {
    for (int probe = 0; probe < MAX_PROBES && 4 * count < table.length(); probe++) {
      int place = (hash + 2 * probe) & (table.length() - 2);
      if (table.get(place) == null) {
        table.set(place + 1, packed);
        table.set(place, key);
        hashes[place / 2] = hash;
        count++;
        return;
      }
    }
  }

  void clear() {
    if (pairs != null) {
      synchronized (this) {
        pairs = null;
        hashes = new int[0];
      }
    }
  }

  private static int spread(int hash) {
    int mixed = hash * GOLDEN_RATIO;
    return mixed ^ mixed >>> 16;
  }
}
