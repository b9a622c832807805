package io.herdless.internal.group;

import io.herdless.internal.runtime.Scheduler;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One run of a loader or of a caller's function, and the flights that it answers. */
abstract class LoadJob {
  /** Set only while a job runs, so that a loader's own reads can be told from other callers'. */
  private static final ThreadLocal<@Nullable LoadJob> CURRENT = new ThreadLocal<>();

  /** The flight that this job's loader is waiting on, if it is reading a cache itself. */
  volatile @Nullable Flight waitingFor;

  final List<Flight> flights;

  /** Where its thread has a turn, which a caller's thread has not. */
  private @Nullable LoadPool pool;

  private volatile @Nullable Thread thread;
  private boolean interruptible;
  private boolean cancelled;
  private boolean takenOver;

  LoadJob(List<Flight> flights) {
    this.flights = flights;
  }

  static LoadJob of(List<Flight> flights, Runnable work) {
    return new LoadJob(flights) {
      @Override
      void work() {
        work.run();
      }
    };
  }

  /** What it throws fails the flights. It may run twice at once, after a {@link #takeOver}. */
  abstract void work();

  static @Nullable LoadJob current() {
    return CURRENT.get();
  }

  /** Waits for a flight, and meanwhile lets others use any turn that this thread has. */
  static @Nullable Outcome await(Scheduler scheduler, Flight flight, long deadline)
      throws InterruptedException {
    LoadJob job = flight.isAnswered() ? null : current();
    return job == null || job.pool == null
        ? flight.await(scheduler, deadline)
        : job.pool.awaitOffTurn(flight, deadline);
  }

  /** Runs the work, and leaves no flight unanswered and no interrupt for the thread's next job. */
  void runInTurn(LoadPool turnsFrom) {
    synchronized (this) {
      if (cancelled) {
        return;
      }
      interruptible = true;
      thread = Thread.currentThread();
    }
    pool = turnsFrom;
    try {
      run(null);
    } finally {
      synchronized (this) {
        interruptible = false;
        Thread.interrupted();
      }
    }
  }

  /** Runs the work on a caller's thread, which is not this node's to interrupt. */
  void runOnCaller() {
    LoadJob outer = current();
    pool = outer == null ? null : outer.pool;
    thread = Thread.currentThread();
    run(outer);
  }

  /** Runs the work a second time, on the thread that keeps the first from ending. */
  void takeOver() {
    synchronized (this) {
      if (takenOver) {
        return;
      }
      takenOver = true;
    }
    LoadJob again = of(flights, this::work);
    flights.forEach(flight -> flight.dependOn(again));
    again.runOnCaller();
  }

  synchronized boolean isCancelled() {
    return cancelled;
  }

  synchronized boolean isOnCaller() {
    return !interruptible;
  }

  /** The thread that is running it, if any is. */
  @Nullable Thread thread() {
    return thread;
  }

  /** Answers the flights, and keeps the work from starting or interrupts it. */
  void cancel(Outcome outcome, Scheduler scheduler) {
    answerAll(outcome);
    synchronized (this) {
      cancelled = true;
      Thread running = thread;
      if (interruptible && running != null) {
        scheduler.interrupt(running);
      }
    }
  }

  /** The jobs that a flight cannot end before, as far as this JVM can see, the nearest first. */
  static List<LoadJob> behind(Flight flight) {
    // Other jobs may be closing a cycle of their own just now, so the walk must not go round.
    Set<LoadJob> chain = new LinkedHashSet<>();
    LoadJob job = flight.job();
    while (job != null && chain.add(job)) {
      Flight awaited = job.waitingFor;
      job = awaited == null || awaited.isAnswered() ? null : awaited.job();
    }
    return List.copyOf(chain);
  }

  private void run(@Nullable LoadJob outer) {
    Flight before = outer == null ? null : outer.waitingFor;
    if (outer != null) {
      Flight end = new Flight(new byte[0]);
      end.dependOn(this);
      outer.waitingFor = end;
    }
    CURRENT.set(this);
    try {
      work();
    } catch (Throwable e) {
      answerAll(new Outcome.Failed(e.getClass().getName(), "", e));
    } finally {
      thread = null;
      CURRENT.set(outer);
      if (outer != null) {
        outer.waitingFor = before;
      }
    }
  }

  void answerAll(Outcome outcome) {
    flights.forEach(flight -> flight.answer(outcome));
  }
}
