package io.herdless.internal.transport.client;

import io.herdless.internal.runtime.NodeThreads;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The clock by which requests time out, in place of socket timeouts.
 *
 * <p>It counts its own ticks, not the time that has passed. However long this JVM is paused, that
 * is one tick, so a peer is not blamed for an answer that lay unread in the socket meanwhile. It
 * also spares each read the lock and wake-up of OkHttp's own timeouts.
 */
final class Watchdog {
  private static final int TICKS_PER_TIMEOUT = 20;
  private static final Duration LONGEST_TICK = Duration.ofMillis(100);

  private final Set<Watched> watched = ConcurrentHashMap.newKeySet();

  void start(Duration peerTimeout, NodeThreads threads) {
    Duration share = peerTimeout.dividedBy(TICKS_PER_TIMEOUT);
    Duration tick = share.compareTo(LONGEST_TICK) < 0 ? share : LONGEST_TICK;
    var unused = threads.every(tick, () -> watched.forEach(each -> each.tick(tick)));
  }

  void add(Watched call) {
    watched.add(call);
  }

  void remove(Watched call) {
    watched.remove(call);
  }
}
