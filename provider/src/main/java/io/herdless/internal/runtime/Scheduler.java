package io.herdless.internal.runtime;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;

/**
 * A node's time, threads and chance. The miss engine, membership and handover get them nowhere
 * else, which lets a simulation run those from a seed.
 */
public interface Scheduler {
  /** Nanoseconds, to be compared only by subtraction, as those of {@link System#nanoTime} are. */
  long now();

  /** Gives each task a thread at once, so callers bound their own use. Rejects once closed. */
  Executor workers();

  /** How many threads can run at once. */
  int processors();

  /** Runs a task that never blocks, after a delay. */
  Future<?> after(Duration delay, Runnable task);

  /** Runs a task on a worker, after a delay. */
  void workAfter(Duration delay, Runnable task);

  /** Waits until this thread is unparked or interrupted, or the deadline. It may return sooner. */
  void park(long deadline);

  void unpark(Thread thread);

  void interrupt(Thread thread);

  /** Whether a thread stands on a lock that this one holds, or on a class that it initialises. */
  boolean isBlockedByThisThread(Thread thread);

  /** A thread's name, and where it stands. */
  String describe(Thread thread);

  /** A number from 0 up to 1. */
  double random();
}
