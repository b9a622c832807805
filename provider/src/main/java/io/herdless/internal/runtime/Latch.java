package io.herdless.internal.runtime;

import java.util.concurrent.atomic.AtomicInteger;

/** A countdown that the thread which made it can wait for, on a {@link Scheduler}'s clock. */
public final class Latch {
  private final Scheduler scheduler;
  private final AtomicInteger count;
  private final Thread waiter = Thread.currentThread();

  public Latch(Scheduler scheduler, int count) {
    this.scheduler = scheduler;
    this.count = new AtomicInteger(count);
  }

  public void countDown() {
    if (count.decrementAndGet() == 0) {
      scheduler.unpark(waiter);
    }
  }

  /** Returns when the count has reached zero, or at the deadline. */
  public void await(long deadline) throws InterruptedException {
    while (count.get() > 0 && deadline - scheduler.now() > 0) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      scheduler.park(deadline);
    }
  }
}
