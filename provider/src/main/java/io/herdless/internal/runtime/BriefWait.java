package io.herdless.internal.runtime;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * Waits a moment by yielding, in the hope of not having to sleep. Putting a thread to sleep and
 * waking it costs more than all the rest of a get from a nearby peer.
 *
 * <p>It does not always pay. A distant peer's answer comes too late, and on a machine that is busy
 * with other work a yield gives away a whole time slice. So it keeps an account: a wait that
 * succeeds earns the cost of a sleep, and one that overruns loses its length. The credit carries it
 * through a collection or a compilation, which would delay a sleeper as much. A debt turns waiting
 * off for many times the overrun's length, and for longer still if that is the first after a rest.
 */
public final class BriefWait {
  /** What is waited for. Asking never blocks. */
  public interface Awaited {
    boolean isAnswered();
  }

  private static final long SLEEP_NANOS = 10_000;
  private static final long MOST_CREDIT_NANOS = Duration.ofMillis(40).toNanos();

  /** However long one pause is, it does not use up a full credit. */
  private static final long MOST_LOSS_NANOS = MOST_CREDIT_NANOS / 4;

  /** Until the code around it is compiled, a yield only gives the processor to a compiler. */
  private static final int COLD_CALLS = 10_000;

  private static final int REST_FACTOR = 30;
  private static final int REST_GROWTH = 4;
  private static final long LONGEST_REST_NANOS = Duration.ofSeconds(1).toNanos();

  private final int maxYields;
  private final long maxNanos;
  private final LongSupplier clock;
  private final AtomicLong credit = new AtomicLong();
  private volatile long restUntil;

  /** A lost update only skips one more. */
  private int callsToSkip;

  private long restNanos;
  private long lastOverrunEnd;

  public BriefWait(int maxYields, Duration maxTime) {
    this(maxYields, maxTime, System::nanoTime);
    callsToSkip = COLD_CALLS;
  }

  BriefWait(int maxYields, Duration maxTime, LongSupplier clock) {
    this.maxYields = maxYields;
    this.clock = clock;
    maxNanos = maxTime.toNanos();
    restUntil = clock.getAsLong();
    lastOverrunEnd = restUntil;
  }

  /** Returns when the condition holds, or sooner. The caller then waits as it would have. */
  @SuppressWarnings("ThreadPriorityCheck") // Nothing relies on what a yield does.
  public void until(Awaited ready) {
    if (callsToSkip > 0) {
      callsToSkip--;
      return;
    }
    long start = clock.getAsLong();
    if (start - restUntil < 0 || ready.isAnswered()) {
      return;
    }
    for (int i = 0; i < maxYields; i++) {
      Thread.yield();
      long spent = clock.getAsLong() - start;
      if (spent > maxNanos) {
        overran(start, spent);
        return;
      }
      if (ready.isAnswered()) {
        if (credit.get() < MOST_CREDIT_NANOS) {
          credit.addAndGet(SLEEP_NANOS);
        }
        return;
      }
    }
  }

  private synchronized void overran(long start, long spent) {
    // One pause makes all waiting threads overrun, and counts once.
    if (start - lastOverrunEnd < 0) {
      return;
    }
    lastOverrunEnd = start + spent;
    if (credit.addAndGet(-Math.min(spent, MOST_LOSS_NANOS)) < 0) {
      credit.set(0);
      long longer = start - restUntil < spent ? restNanos * REST_GROWTH : 0;
      restNanos = Math.min(Math.max(spent * REST_FACTOR, longer), LONGEST_REST_NANOS);
      restUntil = start + restNanos;
    }
  }
}
