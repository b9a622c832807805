package io.herdless.internal.group;

import io.herdless.internal.runtime.Scheduler;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * This node's callers that have brought a function for one key. When an owner lends the key to this
 * node, one of them at a time has the turn to run it.
 *
 * <p>The result stays here until an owner has answered with a value. So if the owner dies, the next
 * one gets the result with no second run.
 */
final class Call {
  static final Outcome NO_CALLER = new Outcome.Unserved("no caller is left to load it");

  /** No method blocks or runs the application's code. */
  interface Caller {
    /** Has its function run, by a job that the call's {@link #run} depends on. */
    void takeTurn(Call call);

    void onValue(Outcome.Found found);

    void onFailure(Throwable thrown);
  }

  /** The flight that the functions answer, once the key has been lent. */
  final Flight run;

  private final Consumer<Call> retire;
  private final Scheduler scheduler;
  private final Deque<Caller> waiting = new ArrayDeque<>(2);
  private @Nullable Caller runner;
  private boolean lent;
  private long turnStartedAt;
  private boolean hasResult;
  private boolean ended;

  Call(byte[] key, Consumer<Call> retire, Scheduler scheduler) {
    this.scheduler = scheduler;
    run = new Flight(key);
    this.retire = retire;
  }

  /** Fails if the call has ended. */
  synchronized boolean add(Caller caller) {
    return !ended && waiting.add(caller);
  }

  synchronized boolean hasEnded() {
    return ended;
  }

  /** Starts the turns, unless another owner has. */
  Flight lend() {
    synchronized (this) {
      if (lent) {
        return run;
      }
      lent = true;
    }
    passTurnFrom(null);
    return run;
  }

  /** Takes a function's result, and tells whether it still had the turn. */
  boolean finish(Caller caller, Outcome.Found found) {
    synchronized (this) {
      if (runner != caller || ended) {
        return false;
      }
      hasResult = true;
    }
    run.answer(found);
    return true;
  }

  /**
   * Gives what a function threw to everyone here, if it still had the turn. That of a {@link
   * FirstTurn} has no caller.
   */
  void fail(@Nullable Caller caller, Throwable thrown) {
    endIf(() -> runner == caller, NO_CALLER, each -> each.onFailure(thrown));
  }

  /** Gives an owner's value to everyone here. */
  void end(Outcome.Found found) {
    endIf(() -> true, found, each -> each.onValue(found));
  }

  void close() {
    endIf(() -> true, Outcome.Unserved.CLOSING, each -> {});
  }

  /** For a caller that has stopped waiting, or was interrupted in its turn. */
  void leave(Caller caller) {
    synchronized (this) {
      if (ended) {
        return;
      }
      waiting.remove(caller);
    }
    passTurnFrom(caller);
    endIf(() -> runner == null && waiting.isEmpty(), NO_CALLER, each -> {});
  }

  /**
   * Takes the turn from a function that has had it for too long. It may go on, for its own caller.
   */
  void expireTurn(Duration limit) {
    Caller late;
    synchronized (this) {
      late = hasResult || scheduler.now() - turnStartedAt < limit.toNanos() ? null : runner;
    }
    if (late != null) {
      passTurnFrom(late);
    }
  }

  private void passTurnFrom(@Nullable Caller last) {
    Caller next;
    synchronized (this) {
      if (runner != last) {
        return;
      }
      next = hasResult ? null : waiting.poll();
      runner = next;
      turnStartedAt = scheduler.now();
      if (next == null && !hasResult) {
        // No one may join now: the turn would never reach them.
        ended = true;
      }
    }
    if (next != null) {
      next.takeTurn(this);
    } else if (hasEnded()) {
      retire.accept(this);
      run.answer(NO_CALLER);
    }
  }

  /** The callers hear first, so that the owner's news of a failure here does not send them on. */
  private void endIf(BooleanSupplier condition, Outcome forOwners, Consumer<Caller> forCallers) {
    List<Caller> callers;
    synchronized (this) {
      if (ended || !condition.getAsBoolean()) {
        return;
      }
      ended = true;
      callers = new ArrayList<>(waiting);
      waiting.clear();
      if (runner != null) {
        callers.add(runner);
        runner = null;
      }
    }
    retire.accept(this);
    callers.forEach(forCallers);
    run.answer(forOwners);
  }
}
