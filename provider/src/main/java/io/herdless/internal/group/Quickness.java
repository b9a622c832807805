package io.herdless.internal.group;

import java.time.Duration;

/** Whether a loader's recent calls have stayed within some time. */
final class Quickness {
  /** A slow call takes so many quick ones to make up for. One alone may be a pause of the JVM. */
  private static final int SLOW_CALL = 4;

  private final long limitNanos;
  private volatile int slowness = SLOW_CALL + 1;

  Quickness(Duration limit) {
    limitNanos = limit.toNanos();
  }

  /** A lost update only skips one sample. */
  void record(long nanos) {
    int score = slowness;
    int next =
        nanos > limitNanos ? Math.min(score + SLOW_CALL, 2 * SLOW_CALL) : Math.max(score - 1, 0);
    if (next != score) {
      slowness = next;
    }
  }

  boolean holds() {
    return slowness <= SLOW_CALL;
  }
}
