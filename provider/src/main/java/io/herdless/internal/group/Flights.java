package io.herdless.internal.group;

import io.herdless.internal.runtime.Scheduler;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Singleflight: at most one flight is open to joiners under each name.
 *
 * <p>A flight belongs to no caller, so one caller's interrupt or timeout leaves it be. One that has
 * outlasted the caller who started it takes no more joiners: the next caller starts afresh, so a
 * load that hangs does not block its key. Those still waiting on the old flight take a value from
 * whichever finds one first.
 *
 * @param <N> what a flight is known by
 */
final class Flights<N> {
  private final ConcurrentMap<N, Flight> open = new ConcurrentHashMap<>();
  private final Set<Flight> overdue = ConcurrentHashMap.newKeySet();
  private final long joinableNanos;
  private final Scheduler scheduler;
  private volatile @Nullable Outcome closedWith;

  Flights(Duration joinableFor, Scheduler scheduler) {
    this.scheduler = scheduler;
    joinableNanos = joinableFor.toNanos();
  }

  /**
   * Returns the flight to wait on. A new one is first given to {@code onStart}, which must see that
   * it is answered.
   */
  Flight join(N name, Object id, byte[] key, Consumer<Flight> onStart) {
    return join(name, id, key, null, onStart);
  }

  /** As above, for a waiter that offers to load the key itself, unless the borrower is null. */
  Flight join(
      N name, Object id, byte[] key, @Nullable Borrower borrower, Consumer<Flight> onStart) {
    Flight fresh = new Flight(id, key, borrower == null ? null : new Loan(borrower), open, name);
    fresh.startedAt = scheduler.now();
    while (true) {
      Flight current = open.putIfAbsent(name, fresh);
      if (current == null) {
        break;
      }
      if (!current.share()) {
        // It has ended since the look-up, and its caller may be changing the value.
        continue;
      }
      if (fresh.startedAt - current.startedAt < joinableNanos) {
        if (current.loan == null || current.loan.add(borrower)) {
          return current;
        }
        open.remove(name, current);
        continue;
      }
      if (open.replace(name, current, fresh)) {
        Flight.failIfThrown(List.of(current, fresh), () -> supersede(current, fresh));
        break;
      }
    }
    begin(fresh, onStart);
    return fresh;
  }

  /** Starts a flight with a loan, as above, unless there is one. Tells whether it did. */
  boolean start(N name, byte[] key, Loan loan, Consumer<Flight> onStart) {
    Flight fresh = new Flight(name, key, loan, open, name);
    fresh.startedAt = scheduler.now();
    if (open.putIfAbsent(name, fresh) != null) {
      return false;
    }
    begin(fresh, onStart);
    return closedWith == null;
  }

  private void begin(Flight fresh, Consumer<Flight> onStart) {
    // Read after the insert: either close() sees this flight, or this sees the close.
    Outcome closed = closedWith;
    if (closed == null) {
      try {
        onStart.accept(fresh);
      } catch (Throwable e) {
        Flight.failAll(List.of(fresh), e);
      }
    } else {
      fresh.answer(closed);
    }
  }

  @Nullable Flight find(N name) {
    return open.get(name);
  }

  List<Flight> all() {
    return Stream.concat(open.values().stream(), overdue.stream()).toList();
  }

  /** Gives every flight, now and later, this outcome. */
  void close(Outcome outcome) {
    closedWith = outcome;
    all().forEach(flight -> flight.answer(outcome));
  }

  private void supersede(Flight old, Flight fresh) {
    fresh.share();
    overdue.add(old);
    old.onAnswer(outcome -> overdue.remove(old));
    fresh.onAnswer(
        outcome -> {
          // The old one may yet succeed where the new one failed, or was refused.
          if (outcome instanceof Outcome.Found || outcome.equals(closedWith)) {
            old.answer(outcome);
          }
        });
  }
}
