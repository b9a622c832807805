package io.herdless.internal.cache;

import io.herdless.internal.store.Store;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * Divides one cache's bytes. The mirror always has its fraction, and on the heap also what the
 * store has not claimed. The store claims in steps, ahead of the entries that it is about to add.
 *
 * <p>An entry is counted from before it is added. Otherwise several that arrive together would each
 * find room for one.
 */
final class Room {
  private static final int STEPS = 64;

  /** More than any store adds to an entry's own bytes. */
  private static final int ENTRY_MARGIN = 160;

  private static final int TABLE_BYTES_PER_ENTRY = 32;

  private final Store<Object, Object> store;
  private final Store<Object, Object> mirror;
  private final LongSupplier limit;
  private final double hotFraction;
  private final boolean elastic;
  private final AtomicLong arrivingInStore = new AtomicLong();
  private final AtomicLong arrivingInMirror = new AtomicLong();

  /** The limit that the store and the mirror were last sized for. */
  private volatile long applied = -1;

  private volatile long claimed;

  /** Other threads may change the limit at any time, and then call {@link #resize}. */
  Room(
      Store<Object, Object> store,
      Store<Object, Object> mirror,
      LongSupplier limit,
      double hotFraction,
      boolean onHeap) {
    this.store = store;
    this.mirror = mirror;
    this.limit = limit;
    this.hotFraction = hotFraction;
    elastic = onHeap && hotFraction > 0;
    fitMirror(0);
  }

  static long reserve(long limit, double hotFraction) {
    return (long) (limit * hotFraction);
  }

  long mirrorLimit() {
    return mirrorLimit(claimed);
  }

  private long mirrorLimit(long claimedByStore) {
    long now = limit.getAsLong();
    return Math.max(reserve(now, hotFraction), elastic ? now - claimedByStore : 0);
  }

  private long storeLimit() {
    long now = limit.getAsLong();
    return now - reserve(now, hotFraction);
  }

  /**
   * The limit under which nothing that is held or arriving would be evicted. It is a step more than
   * their bytes, because a large store evicts a little ahead of its limit.
   */
  long needed() {
    long stored = arrivingInStore.get() + store.bytes();
    long mirrored = arrivingInMirror.get() + mirror.bytes();
    long bytes = Math.max(stored + mirrored, (long) Math.ceil(stored / (1 - hotFraction)));
    return bytes + bytes / STEPS;
  }

  /** Whether an entry is small enough to be held at all. */
  boolean fits(Store<Object, Object> place, long weight) {
    return weight + ENTRY_MARGIN <= (place == store ? storeLimit() : mirrorLimit());
  }

  /** Counts an entry until {@link #arrived}. */
  void expect(Store<Object, Object> place, long weight) {
    (place == store ? arrivingInStore : arrivingInMirror).addAndGet(weight + ENTRY_MARGIN);
  }

  void arrived(Store<Object, Object> place, long weight) {
    (place == store ? arrivingInStore : arrivingInMirror).addAndGet(-weight - ENTRY_MARGIN);
  }

  /** Sees that an expected entry has all the room that the limit allows. */
  void makeWay(Store<Object, Object> place, long weight) {
    // Another thread may have raised the limit, and not yet have resized the stores.
    long now = limit.getAsLong();
    if (now != applied) {
      resize();
    }
    if (elastic && place == store && claimed < now && weight <= storeLimit()) {
      long needed = store.bytes() + arrivingInStore.get() + store.entries() * TABLE_BYTES_PER_ENTRY;
      if (needed > claimed) {
        fitMirror(needed + now / STEPS);
      }
    }
  }

  /** The store's listener runs with no lock held. */
  void resize() {
    long now = limit.getAsLong();
    fitMirror(0);
    store.resize(this::storeLimit);
    applied = now;
  }

  private synchronized void fitMirror(long claim) {
    long claimedNow = Math.max(claimed, claim);
    mirror.resize(() -> mirrorLimit(claimedNow));
    claimed = claimedNow;
  }
}
