package io.herdless.internal.group;

import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.runtime.Sweeper;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;

/** One group's calls, by key. To the group's own loads it is a borrower like any peer. */
final class Calls implements Borrower {
  private static final int SWEEPS_PER_TIMEOUT = 10;
  private static final Duration LONGEST_SWEEP = Duration.ofMillis(500);

  private final ConcurrentMap<Object, Call> open = new ConcurrentHashMap<>();
  private final Duration turn;
  private final Scheduler threads;
  private final Sweeper sweeper;

  Calls(Duration turn, Scheduler threads) {
    this.turn = turn;
    this.threads = threads;
    sweeper = new Sweeper(threads, sweepInterval(turn), this::expireTurns);
  }

  static Duration sweepInterval(Duration turn) {
    return Collections.min(List.of(turn.dividedBy(SWEEPS_PER_TIMEOUT), LONGEST_SWEEP));
  }

  boolean isOpen(Object id) {
    return open.containsKey(id);
  }

  /** Gives what a first turn threw to the callers that have been waiting for it. */
  void fail(Object id, Throwable thrown) {
    Call call = open.get(id);
    if (call != null) {
      call.fail(null, thrown);
    }
  }

  Call join(Object id, byte[] key, Call.Caller caller) {
    while (true) {
      Call fresh = new Call(key, ended -> open.remove(id, ended), threads);
      fresh.add(caller);
      Call current = open.putIfAbsent(id, fresh);
      if (current == null) {
        sweeper.wake();
        return fresh;
      } else if (current.add(caller)) {
        return current;
      }
      open.remove(id, current);
    }
  }

  /** Has a caller here run its function, and returns the flight of the result. Never blocks. */
  Flight lend(Object id, byte[] key) {
    Call call = open.get(id);
    return call == null ? unanswerable(key) : call.lend();
  }

  @Override
  public Flight collect(CacheId cache, Flight lent, Duration patience) {
    Call call = open.get(lent.id);
    if (call == null) {
      return unanswerable(lent.key());
    }
    lent.follow(call.run);
    return call.lend();
  }

  private static Flight unanswerable(byte[] key) {
    Flight none = new Flight(key);
    none.answer(Call.NO_CALLER);
    return none;
  }

  /** Whether this thread is inside the key's function. */
  boolean isRunningHere(Object id) {
    Call call = open.get(id);
    LoadJob job = call == null || call.run.isAnswered() ? null : call.run.job();
    return job != null && Thread.currentThread().equals(job.thread());
  }

  void close() {
    open.values().forEach(Call::close);
  }

  private boolean expireTurns() {
    open.values().forEach(call -> call.expireTurn(turn));
    return !open.isEmpty();
  }
}
