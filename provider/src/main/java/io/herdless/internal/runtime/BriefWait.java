package io.herdless.internal.runtime;

import java.time.Duration;
import java.util.function.BooleanSupplier;

/**
 * Waits a moment by yielding, in the hope of not having to sleep. Putting a thread to sleep and
 * waking it costs more than all the rest of a get from a nearby peer.
 *
 * <p>It does not always pay. A distant peer's answer comes too late, and on a machine that is busy
 * with other work a yield gives away a whole time slice. So each wait that overruns turns waiting
 * off for many times its length, and for longer still if it is the first after a rest.
 */
public final class BriefWait {
  private static final int REST_FACTOR = 30;
  private static final int REST_GROWTH = 4;
  private static final long LONGEST_REST_NANOS = Duration.ofSeconds(1).toNanos();

  private final int maxYields;
  private final long maxNanos;
  private volatile long restUntil = System.nanoTime();
  private long restNanos;

  public BriefWait(int maxYields, Duration maxTime) {
    this.maxYields = maxYields;
    maxNanos = maxTime.toNanos();
  }

  /** Returns when the condition holds, or sooner. The caller then waits as it would have. */
  @SuppressWarnings("ThreadPriorityCheck") // Nothing relies on what a yield does.
  public void until(BooleanSupplier ready) {
    long start = System.nanoTime();
    if (start - restUntil < 0) {
      return;
    }
    for (int i = 0; i < maxYields && !ready.getAsBoolean(); i++) {
      Thread.yield();
      long spent = System.nanoTime() - start;
      if (spent > maxNanos) {
        rest(start, spent);
        return;
      }
    }
  }

  private synchronized void rest(long start, long spent) {
    long paidFor = start - restUntil;
    // If it is negative, another thread has overrun at the same time and has set the rest.
    if (paidFor >= 0) {
      long longer = paidFor < spent ? restNanos * REST_GROWTH : 0;
      restNanos = Math.min(Math.max(spent * REST_FACTOR, longer), LONGEST_REST_NANOS);
      restUntil = start + restNanos;
    }
  }
}
