package io.herdless.internal.group;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One call of a loader, and the flights that it answers. */
final class LoadJob {
  /** Set only while a job runs, so that a loader's own reads can be told from other callers'. */
  private static final ThreadLocal<@Nullable LoadJob> CURRENT = new ThreadLocal<>();

  final LoadPool pool;

  /** The flight that this job's loader is waiting on, if it is reading a cache itself. */
  volatile @Nullable Flight waitingFor;

  private final List<Flight> flights;
  private final Runnable work;
  private @Nullable Thread thread;
  private boolean cancelled;

  LoadJob(LoadPool pool, List<Flight> flights, Runnable work) {
    this.pool = pool;
    this.flights = flights;
    this.work = work;
  }

  static @Nullable LoadJob current() {
    return CURRENT.get();
  }

  /** Runs the work, and leaves no flight unanswered and no interrupt for the thread's next job. */
  void run() {
    synchronized (this) {
      if (cancelled) {
        return;
      }
      thread = Thread.currentThread();
    }
    CURRENT.set(this);
    try {
      work.run();
    } catch (Throwable e) {
      answerAll(new Outcome.Failed(e.getClass().getName(), "", e));
    } finally {
      CURRENT.remove();
      synchronized (this) {
        thread = null;
        Thread.interrupted();
      }
    }
  }

  /** Answers the flights, and keeps the work from starting or interrupts it. */
  void cancel(Outcome outcome) {
    answerAll(outcome);
    synchronized (this) {
      cancelled = true;
      if (thread != null) {
        thread.interrupt();
      }
    }
  }

  /** Whether a flight cannot end before this job does, as far as this JVM can see. */
  boolean blocks(Flight flight) {
    // Other jobs may be closing a cycle of their own just now, so the walk must not go round.
    Set<LoadJob> seen = new HashSet<>();
    for (LoadJob job = flight.job; job != null && seen.add(job); job = job.awaited()) {
      if (job == this) {
        return true;
      }
    }
    return false;
  }

  private @Nullable LoadJob awaited() {
    Flight flight = waitingFor;
    return flight == null || flight.isAnswered() ? null : flight.job;
  }

  private void answerAll(Outcome outcome) {
    flights.forEach(flight -> flight.answer(outcome));
  }
}
