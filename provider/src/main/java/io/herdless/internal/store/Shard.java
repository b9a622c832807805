package io.herdless.internal.store;

import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One part of an off-heap store: a ring of entries and their index, within a budget of its own.
 *
 * <p>Room is made at the ring's old end. An entry there that was read since it arrived gets a
 * second chance at the new end; any other is evicted. A mirror also spares an entry that its sketch
 * prefers to the newcomer, so one-off keys replace only each other.
 *
 * <p>There are two locks. Writers take turns under the first, and there do what is slow: allocating
 * memory and copying a value in. They shut readers out with the second only to link, move or drop
 * one entry. A reader holds that one while it touches memory, so no page is reused or freed under
 * it.
 */
final class Shard {
  /** What an entry is charged besides its key and value. */
  static final int ENTRY_OVERHEAD = EntryRing.OVERHEAD + HashIndex.BYTES_PER_ENTRY;

  /** Part-filled pages: at both ends of the ring, at the end of the index, and one in a move. */
  private static final int SLACK_PAGES = 4;

  private static final int PAGES_PER_SKETCH_PAGE = 16;
  private static final int BUCKETS_PER_SCAN = 32;

  /** Bounds the work of adding a small entry to a shard in which everything was read. */
  private static final int MAX_SECOND_CHANCES = 16_384;

  /** A mirror turns a newcomer away after meeting so many entries that it prefers in a row. */
  private static final int MAX_RIVALS = 16;

  /** A copy of an entry on the heap. */
  @SuppressWarnings("ArrayRecordComponent") // Only carried, never compared.
  record Copy(byte[] key, byte @Nullable [] value) {}

  private final Lock writerTurn = new ReentrantLock();
  private final Lock shared;
  private final Lock exclusive;
  private final PagePool pool;
  private final EntryRing ring;
  private final HashIndex index;
  private final int sketchPages;
  private final int capacity;

  /** A mirror's, from its first add on. */
  private volatile @Nullable FrequencySketch sketch;

  private volatile int bytes;
  private volatile int entries;
  private volatile long evictions;
  private boolean closed;

  Shard(int maxBytes, boolean admitsByFrequency, PagePool.Shortage shortage) {
    // StampedLock is a little faster, but a steady stream of readers starves its writers.
    ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
    this.shared = lock.readLock();
    this.exclusive = lock.writeLock();
    this.pool = new PagePool(maxBytes, shortage);
    this.ring = new EntryRing(pool);
    this.index = new HashIndex(pool, ring);
    this.sketchPages = admitsByFrequency ? Math.max(1, pool.pages() / PAGES_PER_SKETCH_PAGE) : 0;
    this.capacity = Math.max(0, pool.pages() - SLACK_PAGES - sketchPages) * pool.pageBytes();
  }

  /** Returns the decoded value, or null if the key is not held. */
  <V> @Nullable V read(
      int hash, byte[] key, boolean countUse, Function<byte @Nullable [], V> decoder) {
    byte[] value;
    shared.lock();
    try {
      int entry = closed ? HashIndex.NONE : index.find(hash, key);
      if (entry == HashIndex.NONE) {
        return null;
      }
      if (countUse) {
        ring.countRead(entry);
        FrequencySketch sketch = this.sketch;
        if (sketch != null) {
          sketch.countUse(hash);
        }
      }
      value = ring.value(entry);
    } finally {
      shared.unlock();
    }
    return decoder.apply(value);
  }

  /**
   * Offers an entry, and tells whether its key is now held.
   *
   * @param evicted receives the evicted entries, or is null to save copying them
   */
  boolean add(
      int hash,
      byte[] key,
      byte @Nullable [] value,
      boolean mayEvict,
      @Nullable List<Copy> evicted) {
    long charge = (long) ENTRY_OVERHEAD + key.length + (value == null ? 0 : value.length);
    writerTurn.lock();
    try {
      if (closed) {
        return false;
      }
      if (index.find(hash, key) != HashIndex.NONE) {
        return true;
      }
      if (charge > (mayEvict ? capacity : capacity - bytes)) {
        return false;
      }
      countOffer(hash);
      pool.reserve((int) charge / pool.pageBytes() + 1 + SLACK_PAGES);
      if (!makeRoom(hash, (int) charge, evicted)) {
        return false;
      }
      publish(ring.append(hash, key, value));
      return true;
    } finally {
      writerTurn.unlock();
    }
  }

  private void countOffer(int hash) {
    if (sketchPages == 0) {
      return;
    }
    FrequencySketch sketch = this.sketch;
    if (sketch == null) {
      pool.reserve(sketchPages);
      sketch = new FrequencySketch(pool, sketchPages);
      this.sketch = sketch;
    }
    sketch.ageIfDue(entries);
    sketch.countUse(hash);
  }

  /** Returns false if a mirror would rather keep what it has. */
  private boolean makeRoom(int hash, int charge, @Nullable List<Copy> evicted) {
    FrequencySketch sketch = this.sketch;
    // At most one lap, since readers may keep reading what was just spared.
    int secondChances = Math.min(entries, MAX_SECOND_CHANCES + charge / ENTRY_OVERHEAD);
    int rivals = 0;
    while (charge > capacity - bytes) {
      int oldest = ring.oldest();
      if (ring.reads(oldest) > 0 && secondChances-- > 0) {
        renewOldest();
      } else if (sketch != null && sketch.prefers(ring.hash(oldest), hash)) {
        renewOldest();
        if (++rivals >= Math.min(entries, MAX_RIVALS)) {
          return false;
        }
      } else {
        if (evicted != null) {
          evicted.add(new Copy(ring.key(oldest), ring.value(oldest)));
        }
        evictOldest();
        rivals = 0;
      }
    }
    return true;
  }

  private void renewOldest() {
    exclusive.lock();
    try {
      index.unlink(ring.oldest());
      index.link(ring.renewOldest());
    } finally {
      exclusive.unlock();
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // One writer at a time.
  private void evictOldest() {
    exclusive.lock();
    try {
      bytes -= ENTRY_OVERHEAD + ring.payload(ring.oldest());
      entries--;
      evictions++;
      index.unlink(ring.oldest());
      ring.dropOldest();
      // The newcomer is counted, so that swapping one entry for another resizes nothing.
      index.resizeFor(entries + 1);
    } finally {
      exclusive.unlock();
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // One writer at a time.
  private void publish(int entry) {
    exclusive.lock();
    try {
      index.resizeFor(entries + 1);
      index.link(entry);
      bytes += ENTRY_OVERHEAD + ring.payload(entry);
      entries++;
    } finally {
      exclusive.unlock();
    }
  }

  /** As {@link HashIndex#scan}, over a few buckets. The visitor runs under the readers' lock. */
  long scan(long from, ObjIntConsumer<EntryRing> visitor) {
    shared.lock();
    try {
      long position = closed ? HashIndex.END : from;
      for (int i = 0; i < BUCKETS_PER_SCAN && position < HashIndex.END; i++) {
        position = index.scan(position, entry -> visitor.accept(ring, entry));
      }
      return position;
    } finally {
      shared.unlock();
    }
  }

  long bytes() {
    return bytes;
  }

  long entries() {
    return entries;
  }

  long evictions() {
    return evictions;
  }

  void close() {
    writerTurn.lock();
    try {
      if (closed) {
        return;
      }
      shutReadersOut();
      bytes = 0;
      entries = 0;
      ring.forget();
      index.forget();
      sketch = null;
      pool.close();
    } finally {
      writerTurn.unlock();
    }
  }

  private void shutReadersOut() {
    exclusive.lock();
    try {
      closed = true;
    } finally {
      exclusive.unlock();
    }
  }
}
