package io.herdless.internal.cache;

import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Finds held values by immutable keys as they are, which spares a hit the encoding of its key. It
 * may lack any entry, and what it has is never wrong, since values do not change.
 *
 * <p>It trusts a key's {@code equals}, so it is for records and for keys that a caller vouches for.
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

  /**
   * {@link #wants} reads it with no lock. A stale count at worst delays one key or wastes one add.
   */
  private int count;

  @Nullable Object get(Object key) {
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
      } else if (isSame(other, key)) {
        return table.get(place + 1);
      }
    }
    return null;
  }

  /**
   * Whether the key is not here and would find a place. Without this look, each hit on a key that
   * the table has no place for would take the lock in vain.
   */
  boolean wants(Object key) {
    AtomicReferenceArray<@Nullable Object> table = pairs;
    if (table == null) {
      return true;
    } else if (isFull(table)) {
      return table.length() < MAX_LENGTH && get(key) == null;
    }
    int first = spread(key.hashCode());
    for (int probe = 0; probe < MAX_PROBES; probe++) {
      Object other = table.get((first + 2 * probe) & (table.length() - 2));
      if (other == null || isSame(other, key)) {
        return other == null;
      }
    }
    return false;
  }

  /** Adds a key that it {@link #wants}. The key's own methods run with no lock held. */
  void add(Object key, Object packed) {
    int hash = spread(key.hashCode());
    synchronized (this) {
      AtomicReferenceArray<@Nullable Object> table = pairs;
      if (table == null) {
        table = new AtomicReferenceArray<>(FIRST_LENGTH);
        hashes = new int[FIRST_LENGTH / 2];
        count = 0;
        pairs = table;
      } else if (isFull(table) && table.length() < MAX_LENGTH) {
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
    for (int probe = 0; probe < MAX_PROBES && !isFull(table); probe++) {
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

  private boolean isFull(AtomicReferenceArray<@Nullable Object> table) {
    return 4 * count >= table.length();
  }

  void clear() {
    if (pairs != null) {
      synchronized (this) {
        pairs = null;
        hashes = new int[0];
      }
    }
  }

  /**
   * A plain list in one key equals any list of those items in another, even one of a class that
   * holds a tenant too. Only that other key knows better, so both are asked.
   */
  private static boolean isSame(Object known, Object key) {
    return known.equals(key) && key.equals(known);
  }

  private static int spread(int hash) {
    int mixed = hash * GOLDEN_RATIO;
    return mixed ^ mixed >>> 16;
  }
}
