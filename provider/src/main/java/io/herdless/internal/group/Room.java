package io.herdless.internal.group;

import io.herdless.internal.store.Store;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * Divides one cache's bytes. The mirror always has its fraction, and on the heap also what the
 * store has not claimed. The store claims in steps, ahead of the entries that it is about to add.
 */
final class Room {
  private static final int STEPS = 64;

  /** More than any store adds to an entry's own bytes. */
  private static final int ENTRY_MARGIN = 160;

  private static final int TABLE_BYTES_PER_ENTRY = 32;

  private final Store<Object, Object> store;
  private final Store<Object, Object> mirror;
  private final double hotFraction;
  private final boolean elastic;
  private final AtomicLong arriving = new AtomicLong();
  private volatile long limit;
  private volatile long claimed;

  Room(
      Store<Object, Object> store,
      Store<Object, Object> mirror,
      long limit,
      double hotFraction,
      boolean onHeap) {
    this.store = store;
    this.mirror = mirror;
    this.limit = limit;
    this.hotFraction = hotFraction;
    elastic = onHeap && hotFraction > 0;
    fitMirror();
  }

  static long reserve(long limit, double hotFraction) {
    return (long) (limit * hotFraction);
  }

  long mirrorLimit() {
    return mirrorLimit(claimed);
  }

  private long mirrorLimit(long claimedByStore) {
    long now = limit;
    return Math.max(reserve(now, hotFraction), elastic ? now - claimedByStore : 0);
  }

  /** The limit under which an entry of this weight would evict nothing. */
  long neededFor(long weight) {
    long stored = store.bytes() + weight + ENTRY_MARGIN;
    return Math.max(stored + mirror.bytes(), (long) Math.ceil(stored / (1 - hotFraction)));
  }

  /**
   * Has the mirror make way for an entry of the store. Returns what to give to {@link #arrived}.
   */
  long expect(long weight) {
    if (!elastic) {
      return 0;
    }
    long expected = weight + ENTRY_MARGIN;
    long needed =
        store.bytes() + arriving.addAndGet(expected) + store.entries() * TABLE_BYTES_PER_ENTRY;
    if (needed > claimed && claimed < limit && weight <= limit - reserve(limit, hotFraction)) {
      claim(needed + limit / STEPS);
    }
    return expected;
  }

  void arrived(long expected) {
    if (expected > 0) {
      arriving.addAndGet(-expected);
    }
  }

  /** Follows a limit that others may be changing. The store's listener runs with no lock held. */
  void follow(LongSupplier source) {
    for (long applied = -1, next; (next = source.getAsLong()) != applied; applied = next) {
      limit = next;
      fitMirror();
      store.resize(next - reserve(next, hotFraction));
    }
  }

  private synchronized void claim(long bytes) {
    if (bytes > claimed) {
      mirror.resize(mirrorLimit(bytes));
      claimed = bytes;
    }
  }

  private synchronized void fitMirror() {
    mirror.resize(mirrorLimit());
  }
}
