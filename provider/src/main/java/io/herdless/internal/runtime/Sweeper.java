package io.herdless.internal.runtime;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * Repeats a look at things that may be overdue, while there are any. None needs a timer of its own.
 */
public final class Sweeper {
  private final Scheduler scheduler;
  private final Duration interval;
  private final BooleanSupplier sweep;
  private final AtomicBoolean awake = new AtomicBoolean();

  /** The sweep never blocks, and tells whether anything is left to watch. */
  public Sweeper(Scheduler scheduler, Duration interval, BooleanSupplier sweep) {
    this.scheduler = scheduler;
    this.interval = interval;
    this.sweep = sweep;
  }

  /** Call it after adding something to watch. */
  public void wake() {
    if (!awake.get() && awake.compareAndSet(false, true)) {
      var unused = scheduler.after(interval, this::run);
    }
  }

  private void run() {
    // Cleared first, so what is added during the sweep is either seen or wakes it again.
    awake.set(false);
    if (sweep.getAsBoolean()) {
      wake();
    }
  }
}
