package io.herdless.internal.load;

import io.herdless.internal.Text;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Failed;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.runtime.Latch;
import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.runtime.Sweeper;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Runs a node's loads on its own threads: so many at once, each with a permit, so many more waiting
 * for one, and the rest refused.
 *
 * <p>A loader that waits on a cache gives up its permit meanwhile. Otherwise loaders that read
 * other keys could take every permit, and all wait for loads that can never start. It still counts
 * as waiting, which bounds the threads, and it gets a permit back ahead of the queue.
 */
public final class LoadPool {
  private static final Duration SWEEP = Duration.ofMillis(200);

  private final Limits limits;
  private final Scheduler scheduler;
  private final Sweeper sweeper;

  // Guarded by this.
  private final Set<Attempt<?, ?>> admitted = new LinkedHashSet<>();
  private final Deque<Attempt<?, ?>> queue = new ArrayDeque<>();
  private final Deque<Latch> resuming = new ArrayDeque<>();
  private int permitsInUse;

  public LoadPool(Limits limits, Scheduler scheduler) {
    this.limits = limits;
    this.scheduler = scheduler;
    sweeper = new Sweeper(scheduler, SWEEP, this::sweep);
  }

  /** Runs an attempt when there is a permit, or refuses it. Never blocks. */
  void submit(Attempt<?, ?> attempt) {
    attempt.submittedAt = scheduler.now();
    boolean isNested = Attempt.current() != null;
    boolean isFull;
    boolean starts = false;
    synchronized (this) {
      isFull = admitted.size() >= (long) limits.maxConcurrentLoads() + limits.maxQueuedLoads();
      if (!isFull) {
        admitted.add(attempt);
        starts = permitsInUse < limits.maxConcurrentLoads();
        attempt.hadToQueue = !starts;
        if (starts) {
          permitsInUse++;
        } else if (isNested) {
          // Ending what has begun frees threads, and beginning more takes them.
          queue.addFirst(attempt);
        } else {
          queue.addLast(attempt);
        }
      }
    }
    if (isFull) {
      attempt.refuseAsOverload(
          attempt.size(), "and herdless.max-queued-loads (" + limits.maxQueuedLoads() + ") in use");
      return;
    }
    sweeper.wake();
    if (starts) {
      startWorker(attempt);
    }
  }

  /** Lets others use this thread's permit, until {@link #reacquire}. */
  void release() {
    startWorker(passPermitOn(null));
  }

  void reacquire() {
    Latch permit = new Latch(scheduler, 1);
    synchronized (this) {
      if (permitsInUse < limits.maxConcurrentLoads()) {
        permitsInUse++;
        return;
      }
      resuming.add(permit);
    }
    try {
      permit.await(scheduler.now() + Long.MAX_VALUE / 2);
    } catch (InterruptedException e) {
      // The attempt is cancelled, and runs over the limit only to unwind.
      Thread.currentThread().interrupt();
      synchronized (this) {
        permitsInUse += resuming.remove(permit) ? 1 : 0;
      }
    }
  }

  /** Cancels those of one cache. */
  @SuppressWarnings(
      "ReferenceEquality") // One that has been opened again under its name is another.
  void cancelAll(Context<?, ?> cache) {
    for (Attempt<?, ?> attempt : all()) {
      if (attempt.context == cache) {
        cancel(attempt, Unserved.CLOSING);
      }
    }
  }

  private void cancel(Attempt<?, ?> attempt, Outcome outcome) {
    synchronized (this) {
      if (!attempt.hasStarted() && queue.remove(attempt)) {
        admitted.remove(attempt);
      }
    }
    attempt.cancel(outcome);
  }

  /** Returns the attempt that the permit has gone to, if the caller must see to its thread. */
  private @Nullable Attempt<?, ?> passPermitOn(@Nullable Attempt<?, ?> ended) {
    Latch waiter;
    synchronized (this) {
      admitted.remove(ended);
      if (permitsInUse > limits.maxConcurrentLoads() || (resuming.isEmpty() && queue.isEmpty())) {
        permitsInUse--;
        return null;
      } else if (resuming.isEmpty()) {
        return queue.remove();
      }
      waiter = resuming.remove();
    }
    waiter.countDown();
    return null;
  }

  private void startWorker(@Nullable Attempt<?, ?> first) {
    for (Attempt<?, ?> next = first; next != null; next = passPermitOn(next)) {
      try {
        scheduler.workers().execute(new Worker(next));
        return;
      } catch (RejectedExecutionException e) {
        next.cancel(Unserved.CLOSING);
      } catch (RuntimeException | Error e) {
        next.cancel(Failed.because("no thread could be started for the load: " + e));
      }
    }
  }

  private final class Worker implements Runnable {
    private @Nullable Attempt<?, ?> next;

    Worker(Attempt<?, ?> first) {
      next = first;
    }

    @Override
    public void run() {
      try {
        for (; next != null; next = passPermitOn(next)) {
          next.runWithPermit(LoadPool.this);
        }
      } finally {
        // If this thread is dying, its permit must not die with it.
        if (next != null) {
          startWorker(passPermitOn(next));
        }
      }
    }
  }

  /** A load takes on callers for one timeout, and the last of them waits for one more. */
  private boolean sweep() {
    long now = scheduler.now();
    List<Attempt<?, ?>> all = all();
    for (Attempt<?, ?> attempt : all) {
      if (now - attempt.submittedAt >= 2 * attempt.context.timeoutNanos()
          && !(attempt.mayOverrun() && hasFreePermit())) {
        String timeout = Text.of(attempt.context.loadTimeout());
        cancel(
            attempt,
            Failed.because(
                "the owner gave the load up after twice its load-timeout of " + timeout));
      }
    }
    return !all.isEmpty();
  }

  private synchronized boolean hasFreePermit() {
    return permitsInUse < limits.maxConcurrentLoads();
  }

  private synchronized List<Attempt<?, ?>> all() {
    return new ArrayList<>(admitted);
  }
}
