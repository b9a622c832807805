package io.herdless.internal.load;

import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Outcome.Found;
import io.herdless.internal.peer.Outcome.NotHeld;
import io.herdless.internal.peer.Outcome.Unserved;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One cache's offers by key. */
final class Offers<K, V> {
  /** Past this, callers wait for their owners to collect, so a slow owner cannot fill the heap. */
  private static final long MOST_UNCOLLECTED_BYTES = 4 << 20;

  private static final int BYTES_PER_OFFER = 1024;
  private static final long LOOK_NANOS = Duration.ofMillis(5).toNanos();

  private final ConcurrentMap<Object, Offer<K, V>> open = new ConcurrentHashMap<>();
  private final AtomicLong uncollectedBytes = new AtomicLong();
  private final Engine<K, V> engine;
  private final Context<K, V> context;
  private volatile boolean isClosing;

  Offers(Engine<K, V> engine) {
    this.engine = engine;
    context = engine.context;
  }

  void join(Request<K, V> caller, long now) {
    Lookup<K, V> lookup = caller.lookups.get(0);
    while (true) {
      Offer<K, V> offer = open.get(lookup.id);
      boolean isFresh = offer == null;
      if (offer == null) {
        offer = new Offer<>(engine, lookup.id, lookup.bytes, now);
      }
      if (offer.add(caller) && (!isFresh || open.putIfAbsent(lookup.id, offer) == null)) {
        context.counters().loadsSaved.add(isFresh ? 0 : 1);
        opened(offer);
        offer.advance(now, caller);
        return;
      }
      forget(offer);
    }
  }

  /** Sees that a value reaches its owner, although the offer that it was made for has closed. */
  void deliver(Object id, byte[] key, Found found, int earlierOffers) {
    long now = context.now();
    while (!engine.isClosed()) {
      Offer<K, V> offer = open.computeIfAbsent(id, same -> new Offer<>(engine, id, key, now));
      if (offer.deliver(found, earlierOffers)) {
        opened(offer);
        return;
      }
      forget(offer);
    }
  }

  void collect(Object id, Flight collect) {
    Offer<K, V> offer = open.get(id);
    if (offer == null) {
      collect.answer(Unserved.NO_CALLER);
    } else {
      offer.leased(null, collect);
    }
  }

  void poll(Object id, Flight poll) {
    Offer<K, V> offer = open.get(id);
    Held ready = offer == null ? null : offer.readyValue();
    poll.answer(ready == null ? NotHeld.HERE : new Found(ready, false));
  }

  /**
   * Tells whether callers may return before the owner has collected this value. If so, it counts
   * until {@link #release}. A node that is closing might not stay for that.
   */
  boolean reserve(Found found) {
    if (isClosing || context.fleet().isLeaving()) {
      return false;
    } else if (uncollectedBytes.addAndGet(weigh(found)) > MOST_UNCOLLECTED_BYTES) {
      release(found);
      return false;
    }
    return true;
  }

  void release(Found found) {
    uncollectedBytes.addAndGet(-weigh(found));
  }

  /** Gives owners a moment to collect the values that this node's callers already have. */
  void awaitCollection() {
    isClosing = true;
    long deadline = context.now() + context.patienceNanos();
    while (uncollectedBytes.get() > 0
        && deadline - context.now() > 0
        && !Thread.currentThread().isInterrupted()) {
      context.scheduler().park(context.now() + LOOK_NANOS);
    }
  }

  void forget(Offer<K, V> offer) {
    open.remove(offer.id, offer);
  }

  @Nullable Attempt<K, V> attemptFor(Object id) {
    Offer<K, V> offer = open.get(id);
    return offer == null ? null : offer.attempt();
  }

  List<Pending> leased() {
    return open.values().stream()
        .filter(offer -> offer.state() != Offer.State.WAITING)
        .map(Pending.class::cast)
        .toList();
  }

  /** Tells whether any offer is left. */
  boolean sweep() {
    long now = context.now();
    open.values().forEach(offer -> offer.sweep(now));
    return !open.isEmpty();
  }

  void close() {
    open.values().forEach(Offer::close);
  }

  private void opened(Offer<K, V> offer) {
    engine.watch();
    if (engine.isClosed()) {
      offer.close();
    }
  }

  private static long weigh(Found found) {
    return found.value().heapBytes() + BYTES_PER_OFFER;
  }
}
