package io.herdless.internal.store;

import java.util.function.IntConsumer;

/**
 * Finds a ring's entries by key: a table of 4-byte buckets, each the start of a chain that runs
 * through the entries themselves.
 *
 * <p>The table uses linear hashing: it grows by splitting one bucket and shrinks by merging one. It
 * therefore has two buckets an entry at every size, and never stops to rehash or needs room for a
 * second table.
 */
final class HashIndex {
  /** No entry has this address. */
  static final int NONE = -1;

  /** The position after the last one of a {@link #scan}. */
  static final long END = 1L << 32;

  private static final int BUCKETS_PER_ENTRY = 2;
  static final int BYTES_PER_ENTRY = BUCKETS_PER_ENTRY * Integer.BYTES;

  private final PagedBytes table;
  private final EntryRing ring;
  private int buckets;

  HashIndex(PagePool pool, EntryRing ring) {
    this.table = new PagedBytes(pool);
    this.ring = ring;
  }

  int find(int hash, byte[] key) {
    int entry = buckets == 0 ? NONE : first(bucket(hash));
    while (entry != NONE && !(ring.hash(entry) == hash && ring.hasKey(entry, key))) {
      entry = ring.next(entry);
    }
    return entry;
  }

  void link(int entry) {
    int bucket = bucket(ring.hash(entry));
    ring.setNext(entry, first(bucket));
    setFirst(bucket, entry);
  }

  void unlink(int entry) {
    int bucket = bucket(ring.hash(entry));
    int previous = first(bucket);
    if (previous == entry) {
      setFirst(bucket, ring.next(entry));
      return;
    }
    while (ring.next(previous) != entry) {
      previous = ring.next(previous);
    }
    ring.setNext(previous, ring.next(entry));
  }

  /** Sizes the table for one entry or more, in time proportional to the change. */
  void resizeFor(int entries) {
    int wanted = entries * BUCKETS_PER_ENTRY;
    table.growTo(wanted * Integer.BYTES);
    while (buckets < wanted) {
      int added = buckets++;
      setFirst(added, NONE);
      relink(added - Integer.highestOneBit(added));
    }
    while (buckets > wanted) {
      relink(--buckets);
    }
    table.dropFrom(wanted * Integer.BYTES);
  }

  /** Moves a bucket's entries to where they belong now that the table's size has changed. */
  private void relink(int bucket) {
    int entry = first(bucket);
    setFirst(bucket, NONE);
    while (entry != NONE) {
      int next = ring.next(entry);
      link(entry);
      entry = next;
    }
  }

  /**
   * Visits the entries from a position to the end of its bucket, and returns the position after.
   *
   * <p>An entry's position is its hash with the bits reversed. A bucket holds the hashes that end
   * alike, which is one range of positions. A scan from 0 to {@link #END} thus meets no position
   * twice and skips none, however the table is resized between the calls.
   */
  long scan(long position, IntConsumer visitor) {
    if (buckets == 0) {
      return END;
    }
    int bucket = bucket(Integer.reverse((int) position));
    for (int entry = first(bucket); entry != NONE; entry = ring.next(entry)) {
      if (Integer.toUnsignedLong(Integer.reverse(ring.hash(entry))) >= position) {
        visitor.accept(entry);
      }
    }
    int half = Integer.highestOneBit(buckets);
    boolean isSplit = (bucket | half) < buckets;
    long range = END / (isSplit ? 2L * half : half);
    return (position | (range - 1)) + 1;
  }

  private int bucket(int hash) {
    int half = Integer.highestOneBit(buckets);
    int bucket = hash & (2 * half - 1);
    return bucket < buckets ? bucket : bucket - half;
  }

  private int first(int bucket) {
    return table.getInt(bucket * Integer.BYTES);
  }

  private void setFirst(int bucket, int entry) {
    table.putInt(bucket * Integer.BYTES, entry);
  }

  void forget() {
    table.forget();
  }
}
