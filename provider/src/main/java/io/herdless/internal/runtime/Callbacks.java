package io.herdless.internal.runtime;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Runs tasks that mostly end at once, and may block: the application's callbacks. A few threads
 * serve any number of them, and more join whenever those are slow or stuck.
 */
public final class Callbacks implements Executor {
  private static final Duration PATIENCE = Duration.ofMillis(20);

  /** A thread that ends fewer tasks than this in that time is probably waiting, not computing. */
  private static final int SLOW_TASKS = 20;

  /** Slow tasks may be computing after all, so only stuck ones get more threads than this. */
  private static final int MOST_THREADS_FOR_SLOW_TASKS = 64;

  private final Scheduler scheduler;
  private final int usualThreads;
  private final Deque<Runnable> queue = new ArrayDeque<>();
  private final Sweeper watch;
  private int running;
  private long taken;
  private long takenAtLastLook;

  public Callbacks(Scheduler scheduler) {
    this.scheduler = scheduler;
    usualThreads = scheduler.processors();
    watch = new Sweeper(scheduler, PATIENCE, this::relieve);
  }

  /** The task must not throw. If no thread can be had, as after a close, this one runs it. */
  @Override
  public void execute(Runnable task) {
    boolean needsThread;
    synchronized (this) {
      queue.add(task);
      needsThread = running < usualThreads;
      running += needsThread ? 1 : 0;
    }
    if (!needsThread) {
      watch.wake();
    } else if (!startThread()) {
      work();
    }
  }

  private boolean relieve() {
    int more;
    synchronized (this) {
      if (queue.isEmpty()) {
        return false;
      }
      // Tasks that merely outnumber the processors keep the queue moving, and get no more threads.
      long expected = running < MOST_THREADS_FOR_SLOW_TASKS ? SLOW_TASKS : 1;
      more = taken - takenAtLastLook <= running * expected ? Math.min(running, queue.size()) : 0;
      takenAtLastLook = taken;
      running += more;
    }
    for (int i = 0; i < more; i++) {
      if (!startThread()) {
        synchronized (this) {
          running--;
        }
      }
    }
    return true;
  }

  private boolean startThread() {
    try {
      scheduler.workers().execute(this::work);
      return true;
    } catch (RejectedExecutionException | OutOfMemoryError e) {
      return false;
    }
  }

  private void work() {
    for (Runnable next = next(); next != null; next = next()) {
      next.run();
    }
  }

  private synchronized @Nullable Runnable next() {
    Runnable next = queue.poll();
    taken++;
    running -= next == null ? 1 : 0;
    return next;
  }
}
