package io.herdless.internal.load;

import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.runtime.Sweeper;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * Collects values in batches while a cache grants leases in quick succession. A miss then costs its
 * caller one round trip, and the owner one request for many keys.
 */
final class DeferredLeases {
  private static final Duration INTERVAL = Duration.ofMillis(25);

  private final BiConsumer<Peer, List<Flight>> collect;
  private final Sweeper sweeper;
  private volatile long quietAt;
  private List<Load<?, ?>.Lease> waiting = new ArrayList<>();

  DeferredLeases(Scheduler scheduler, BiConsumer<Peer, List<Flight>> collect) {
    this.collect = collect;
    sweeper = new Sweeper(scheduler, INTERVAL, this::flush);
    quietAt = scheduler.now();
  }

  /** Notes one more lease that could be deferred, and tells whether there was another just now. */
  boolean areFrequent(long now) {
    boolean frequent = now - quietAt < 0;
    quietAt = now + INTERVAL.toNanos();
    return frequent;
  }

  void add(Load<?, ?>.Lease lease) {
    synchronized (this) {
      waiting.add(lease);
    }
    sweeper.wake();
  }

  private boolean flush() {
    List<Load<?, ?>.Lease> due;
    synchronized (this) {
      due = waiting;
      waiting = new ArrayList<>();
    }
    Map<Peer, List<Flight>> byHolder = new LinkedHashMap<>();
    for (Load<?, ?>.Lease lease : due) {
      if (lease.stopDeferring()) {
        byHolder.computeIfAbsent(lease.holder, unused -> new ArrayList<>()).add(lease.collect);
      }
    }
    byHolder.forEach(collect);
    return false;
  }
}
