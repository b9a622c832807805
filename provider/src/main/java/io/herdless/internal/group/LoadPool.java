package io.herdless.internal.group;

import io.herdless.internal.runtime.BriefWait;
import io.herdless.internal.runtime.Latch;
import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.runtime.Sweeper;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Runs a node's loads: so many at once, so many more waiting for a turn, and the rest refused.
 *
 * <p>A loader that waits on a cache gives up its turn meanwhile. Otherwise loaders that read other
 * keys could take every turn, and all wait for loads that can never start. It still counts as
 * waiting, which bounds the threads, and it gets its turn back ahead of the queue.
 */
final class LoadPool {
  private static final Duration SWEEP = Duration.ofMillis(200);
  private static final long LINGER_NANOS = Duration.ofMillis(100).toNanos();

  /** A job that is queued, running or waiting on a cache, in a ring of all such. */
  private static final class Term {
    final LoadJob job;
    final long end;
    final Outcome ifAbandoned;
    Term before = this;
    Term after = this;

    Term(LoadJob job, long end, Outcome ifAbandoned) {
      this.job = job;
      this.end = end;
      this.ifAbandoned = ifAbandoned;
    }
  }

  /** A thread that runs jobs. Out of them, it stays a moment, and is handed the next directly. */
  private final class Worker implements Runnable, BriefWait.Awaited {
    volatile @Nullable Term next;
    volatile @Nullable Thread asleep;

    @Override
    public void run() {
      for (Term term = next; term != null; ) {
        next = null;
        term.job.runInTurn(LoadPool.this);
        term = finish(term, this);
        term = term != null ? term : linger();
      }
    }

    @Override
    public boolean isAnswered() {
      return next != null;
    }

    private @Nullable Term linger() {
      forJob.until(this);
      if (next == null) {
        asleep = Thread.currentThread();
        long end = threads.now() + LINGER_NANOS;
        while (next == null && end - threads.now() > 0 && !Thread.currentThread().isInterrupted()) {
          threads.park(end);
        }
        asleep = null;
      }
      if (next == null) {
        synchronized (LoadPool.this) {
          idle.removeLastOccurrence(this);
        }
      }
      return next;
    }
  }

  private final Limits limits;
  private final Scheduler threads;
  private final Sweeper sweeper;

  /** Waking a worker costs more than a quick load. */
  private final BriefWait forJob = new BriefWait(8, Duration.ofMillis(1));

  // Guarded by this.
  private final Deque<Term> queue = new ArrayDeque<>();
  private final Deque<Worker> idle = new ArrayDeque<>();
  private final Term ring = new Term(LoadJob.of(List.of(), () -> {}), 0, Outcome.Unserved.CLOSING);
  private int admitted;
  private int running;
  private final Deque<Latch> resuming = new ArrayDeque<>();

  LoadPool(Limits limits, Scheduler threads) {
    this.limits = limits;
    this.threads = threads;
    sweeper = new Sweeper(threads, SWEEP, this::sweep);
  }

  /**
   * Queues a job, unless the queue is full. It is cancelled if it outlasts its lifetime. It starts
   * when a worker ends another, or on {@link #startNext}.
   */
  boolean admit(LoadJob job, long lifetimeNanos, Outcome ifAbandoned) {
    Term term = new Term(job, threads.now() + lifetimeNanos, ifAbandoned);
    boolean nested = LoadJob.current() != null;
    synchronized (this) {
      if (admitted >= (long) limits.maxConcurrentLoads() + limits.maxQueuedLoads()) {
        return false;
      }
      if (nested) {
        // Ending what has begun frees threads; beginning more takes them.
        queue.addFirst(term);
      } else {
        queue.addLast(term);
      }
      admitted++;
      term.before = ring.before;
      term.after = ring;
      ring.before.after = term;
      ring.before = term;
    }
    sweeper.wake();
    return true;
  }

  /** Gives the first queued job a thread, and tells whether there was a job and a turn for it. */
  boolean startNext() {
    Term term;
    Worker worker;
    synchronized (this) {
      term = takeTurn();
      if (term == null) {
        return false;
      }
      worker = idle.pollFirst();
      if (worker != null) {
        worker.next = term;
      }
    }
    if (worker != null) {
      Thread asleep = worker.asleep;
      if (asleep != null) {
        threads.unpark(asleep);
      }
      return true;
    }
    while (term != null && !startWorker(term)) {
      term = finish(term, null);
    }
    return true;
  }

  void startAll() {
    while (startNext()) {
      // Each has a thread of its own.
    }
  }

  List<LoadJob> jobs() {
    return terms().stream().map(term -> term.job).toList();
  }

  void cancel(LoadJob job, Outcome outcome) {
    job.cancel(outcome, threads);
    synchronized (this) {
      for (Iterator<Term> terms = queue.iterator(); terms.hasNext(); ) {
        Term term = terms.next();
        if (term.job == job) {
          terms.remove();
          forget(term);
          return;
        }
      }
    }
  }

  /** Waits on a flight for a running job, whose turn others may use until the wait is over. */
  @Nullable Outcome awaitOffTurn(Flight flight, long deadline) throws InterruptedException {
    freeTurn();
    try {
      startAll();
      return flight.await(threads, deadline);
    } finally {
      retakeTurn();
    }
  }

  private void retakeTurn() {
    Latch turn = new Latch(threads, 1);
    synchronized (this) {
      if (running < limits.maxConcurrentLoads()) {
        running++;
        return;
      }
      resuming.add(turn);
    }
    try {
      turn.await(threads.now() + Long.MAX_VALUE / 2);
    } catch (InterruptedException e) {
      // The job is cancelled, and runs over the limit only to unwind.
      Thread.currentThread().interrupt();
      synchronized (this) {
        running += resuming.remove(turn) ? 1 : 0;
      }
    }
  }

  private boolean startWorker(Term first) {
    try {
      Worker worker = new Worker();
      worker.next = first;
      threads.workers().execute(worker);
      return true;
    } catch (RejectedExecutionException e) {
      first.job.cancel(Outcome.Unserved.CLOSING, threads);
    } catch (RuntimeException | Error e) {
      first.job.cancel(
          Outcome.Failed.because("no thread could be started for the load: " + e), threads);
    }
    return false;
  }

  /** Abandons the overdue jobs, and starts any that was left to a worker which has got stuck. */
  private boolean sweep() {
    startAll();
    long now = threads.now();
    List<Term> terms = terms();
    for (Term term : terms) {
      if (now - term.end >= 0 && !term.job.isCancelled()) {
        cancel(term.job, term.ifAbandoned);
      }
    }
    return !terms.isEmpty();
  }

  private synchronized List<Term> terms() {
    List<Term> terms = new ArrayList<>(admitted);
    for (Term term = ring.after; term != ring; term = term.after) {
      terms.add(term);
    }
    return terms;
  }

  /** Ends a job, and returns the one that takes over its turn. With none, its worker is idle. */
  private synchronized @Nullable Term finish(Term done, @Nullable Worker worker) {
    forget(done);
    freeTurn();
    Term next = takeTurn();
    if (next == null && worker != null) {
      idle.addFirst(worker);
    }
    return next;
  }

  private void forget(Term term) {
    admitted--;
    term.before.after = term.after;
    term.after.before = term.before;
  }

  private @Nullable Term takeTurn() {
    if (queue.isEmpty() || running >= limits.maxConcurrentLoads()) {
      return null;
    }
    running++;
    return queue.removeFirst();
  }

  private synchronized void freeTurn() {
    if (resuming.isEmpty() || running > limits.maxConcurrentLoads()) {
      running--;
    } else {
      resuming.remove().countDown();
    }
  }
}
