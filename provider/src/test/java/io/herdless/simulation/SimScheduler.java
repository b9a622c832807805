package io.herdless.simulation;

import io.herdless.internal.runtime.Scheduler;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;

/** One process's view of the event loop. */
final class SimScheduler implements Scheduler {
  private static final long LONGEST_PREEMPTION_NANOS = 2 * Scenario.MILLI;

  private final EventLoop loop;
  private final EventLoop.Jvm process;
  private final Dice dice;
  private final AppLock lock;
  private final double preemption;

  /** No two machines' clocks have the same origin, and some overflow during a run. */
  private final long origin;

  private int pending;
  private boolean closed;

  /**
   * Code that is given a chance of preemption must not read the clock under a lock, since the next
   * thread to want that lock would stop the whole simulation.
   */
  SimScheduler(EventLoop loop, EventLoop.Jvm process, Dice dice, AppLock lock, double preemption) {
    this.lock = lock;
    this.loop = loop;
    this.process = process;
    this.dice = dice;
    this.preemption = preemption;
    origin = (dice.chance(0.5) ? Long.MAX_VALUE : 0) - dice.upTo(10 * Scenario.SECOND);
  }

  /** The timers and tasks that have yet to run. */
  int pending() {
    return closed ? 0 : pending;
  }

  void close() {
    closed = true;
  }

  @Override
  public long now() {
    long now = origin + loop.now();
    if (preemption > 0 && !loop.isOver() && dice.chance(preemption)) {
      loop.sleep(dice.anyScale(LONGEST_PREEMPTION_NANOS));
    }
    return now;
  }

  @Override
  public int processors() {
    return 2;
  }

  @Override
  public Executor workers() {
    return task -> {
      if (closed) {
        throw new RejectedExecutionException("The node has closed");
      }
      pending++;
      loop.soon(
          process,
          () -> {
            pending--;
            task.run();
          });
    };
  }

  @Override
  public Future<?> after(Duration delay, Runnable task) {
    pending++;
    FutureTask<Void> timer =
        new FutureTask<>(() -> null) {
          @Override
          protected void done() {
            pending--;
          }
        };
    loop.after(
        delay.toNanos(),
        process,
        () -> {
          if (!timer.isDone() && !closed) {
            timer.run();
            task.run();
          }
        });
    return timer;
  }

  @Override
  public void workAfter(Duration delay, Runnable task) {
    var unused = after(delay, task);
  }

  @Override
  public void park(long deadline) {
    loop.park(deadline - origin - loop.now());
  }

  @Override
  public void unpark(Thread thread) {
    loop.unpark(thread);
  }

  @Override
  public void interrupt(Thread thread) {
    loop.interrupt(thread);
  }

  @Override
  public boolean isBlockedByThisThread(Thread thread) {
    return lock.isBlockedByThisThread(thread);
  }

  @Override
  public String describe(Thread thread) {
    return "was at work";
  }

  @Override
  public double random() {
    return dice.fraction();
  }
}
