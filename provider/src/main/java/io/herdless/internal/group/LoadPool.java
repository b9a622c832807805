package io.herdless.internal.group;

import io.herdless.internal.runtime.NodeThreads;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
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
  private final Limits limits;
  private final NodeThreads threads;

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition turnFreed = lock.newCondition();
  private final Deque<LoadJob> queue = new ArrayDeque<>();

  /** Every job that is queued, running or waiting on a cache, with the timer that abandons it. */
  private final Map<LoadJob, Future<?>> admitted = new HashMap<>();

  private int running;
  private int resuming;

  LoadPool(Limits limits, NodeThreads threads) {
    this.limits = limits;
    this.threads = threads;
  }

  /** Takes a job on, unless the queue is full. It is cancelled if it outlasts its lifetime. */
  boolean submit(LoadJob job, Duration lifetime, Outcome ifAbandoned) {
    lock.lock();
    try {
      if (admitted.size() >= (long) limits.maxConcurrentLoads() + limits.maxQueuedLoads()) {
        return false;
      }
      admitted.put(job, threads.after(lifetime, () -> cancel(job, ifAbandoned)));
      if (LoadJob.current() == null) {
        queue.addLast(job);
      } else {
        // Ending what has begun frees threads; beginning more takes them.
        queue.addFirst(job);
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
        retire(job);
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
    for (LoadJob job = first; job != null; job = finish(job)) {
      job.runInTurn(this);
    }
  }

  /** Ends a job, and returns the one that takes over its turn. */
  private @Nullable LoadJob finish(LoadJob job) {
    lock.lock();
    try {
      retire(job);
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

  private void retire(LoadJob job) {
    Future<?> timer = admitted.remove(job);
    if (timer != null) {
      timer.cancel(false);
    }
  }
}
