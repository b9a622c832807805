package io.herdless.internal.group;

import io.herdless.internal.runtime.BriefWait;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.internal.runtime.Sweeper;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Runs a node's loads: so many at once, so many more waiting for a turn, and the rest refused.
 *
 * <p>A loader that waits on a cache gives up its turn meanwhile. Otherwise loaders that read other
 * keys could take every turn, and all wait for loads that can never start. It still counts as
 * waiting, which bounds the threads, and it gets its turn back ahead of the queue.
 */
final class LoadPool {
  private static final Duration SWEEP = Duration.ofMillis(50);

  private record Term(long end, Outcome outcome) {}

  private final Limits limits;
  private final NodeThreads threads;

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition turnFreed = lock.newCondition();
  private final Deque<LoadJob> queue = new ArrayDeque<>();

  /** Every job that is queued, running or waiting on a cache. */
  private final Map<LoadJob, Term> admitted = new HashMap<>();

  private final Sweeper sweeper;

  /**
   * Waking a worker costs more than a quick load, so one that has run out of jobs waits a moment.
   */
  private final BriefWait forJob = new BriefWait(8, Duration.ofMillis(1));

  private boolean lingering;
  private volatile boolean wanted;

  private int running;
  private int resuming;

  LoadPool(Limits limits, NodeThreads threads) {
    this.limits = limits;
    this.threads = threads;
    sweeper = new Sweeper(threads, SWEEP, this::abandonOverdue);
  }

  /** Takes a job on, unless the queue is full. It is cancelled if it outlasts its lifetime. */
  boolean submit(LoadJob job, Duration lifetime, Outcome ifAbandoned) {
    lock.lock();
    try {
      if (admitted.size() >= (long) limits.maxConcurrentLoads() + limits.maxQueuedLoads()) {
        return false;
      }
      admitted.put(job, new Term(System.nanoTime() + lifetime.toNanos(), ifAbandoned));
      sweeper.wake();
      if (LoadJob.current() == null) {
        queue.addLast(job);
      } else {
        // Ending what has begun frees threads; beginning more takes them.
        queue.addFirst(job);
      }
      if (lingering && !wanted) {
        wanted = true;
        return true;
      }
    } finally {
      lock.unlock();
    }
    startNext();
    return true;
  }

  List<LoadJob> jobs() {
    lock.lock();
    try {
      return List.copyOf(admitted.keySet());
    } finally {
      lock.unlock();
    }
  }

  void cancel(LoadJob job, Outcome outcome) {
    job.cancel(outcome);
    lock.lock();
    try {
      if (queue.remove(job)) {
        admitted.remove(job);
      }
    } finally {
      lock.unlock();
    }
  }

  /** Waits on a flight for a running job, whose turn others may use until the wait is over. */
  @Nullable Outcome awaitOffTurn(Flight flight, long deadline) throws InterruptedException {
    lock.lock();
    try {
      freeTurn();
    } finally {
      lock.unlock();
    }
    try {
      startNext();
      return flight.await(deadline);
    } finally {
      retakeTurn();
    }
  }

  private void retakeTurn() {
    lock.lock();
    resuming++;
    try {
      while (running >= limits.maxConcurrentLoads()) {
        turnFreed.await();
      }
    } catch (InterruptedException e) {
      // The job is cancelled, and runs over the limit only to unwind.
      Thread.currentThread().interrupt();
    } finally {
      resuming--;
      running++;
      lock.unlock();
    }
  }

  private void startNext() {
    for (LoadJob job = takeTurn(); job != null; ) {
      LoadJob first = job;
      try {
        threads.workers().execute(() -> work(first));
        return;
      } catch (RejectedExecutionException e) {
        job.cancel(Outcome.Unserved.CLOSING);
      } catch (RuntimeException | Error e) {
        job.cancel(Outcome.Failed.because("no thread could be started for the load: " + e));
      }
      job = finish(job);
    }
  }

  private void work(LoadJob first) {
    for (LoadJob job = first; job != null; job = next(job)) {
      job.runInTurn(this);
    }
  }

  private @Nullable LoadJob next(LoadJob done) {
    lock.lock();
    try {
      LoadJob queued = finish(done);
      if (queued != null || lingering) {
        return queued;
      }
      lingering = true;
      wanted = false;
    } finally {
      lock.unlock();
    }
    forJob.until(() -> wanted);
    lock.lock();
    try {
      lingering = false;
      return takeTurn();
    } finally {
      lock.unlock();
    }
  }

  private boolean abandonOverdue() {
    Map<LoadJob, Outcome> overdue = new HashMap<>();
    long now = System.nanoTime();
    boolean any;
    lock.lock();
    try {
      admitted.forEach(
          (job, term) -> {
            if (now - term.end >= 0 && !job.isCancelled()) {
              overdue.put(job, term.outcome);
            }
          });
      any = !admitted.isEmpty();
    } finally {
      lock.unlock();
    }
    overdue.forEach(this::cancel);
    return any;
  }

  /** Ends a job, and returns the one that takes over its turn. */
  private @Nullable LoadJob finish(LoadJob job) {
    lock.lock();
    try {
      admitted.remove(job);
      freeTurn();
      return takeTurn();
    } finally {
      lock.unlock();
    }
  }

  private @Nullable LoadJob takeTurn() {
    lock.lock();
    try {
      if (queue.isEmpty() || running + resuming >= limits.maxConcurrentLoads()) {
        return null;
      }
      running++;
      return queue.removeFirst();
    } finally {
      lock.unlock();
    }
  }

  private void freeTurn() {
    running--;
    turnFreed.signal();
  }
}
