package io.herdless.internal.cache;

import io.herdless.internal.runtime.Scheduler;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;

/** Runs each task on the thread that hands it in. Its clock stands still, so nothing may wait. */
final class InlineScheduler implements Scheduler {
  @Override
  public long now() {
    return 0;
  }

  @Override
  public Executor workers() {
    return Runnable::run;
  }

  @Override
  public int processors() {
    return 2;
  }

  @Override
  public Future<?> after(Duration delay, Runnable task) {
    return new CompletableFuture<Void>();
  }

  @Override
  public void workAfter(Duration delay, Runnable task) {}

  @Override
  public void park(long deadline) {
    throw new UnsupportedOperationException();
  }

  @Override
  public void unpark(Thread thread) {}

  @Override
  public void interrupt(Thread thread) {}

  @Override
  public boolean isBlockedByThisThread(Thread thread) {
    return false;
  }

  @Override
  public String describe(Thread thread) {
    return thread.getName();
  }

  @Override
  public double random() {
    return 0;
  }
}
