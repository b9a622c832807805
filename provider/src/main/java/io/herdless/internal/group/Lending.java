package io.herdless.internal.group;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Outcome.Found;
import io.herdless.internal.runtime.Sweeper;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The owner's part of a load that callers have brought with them. It lends the flight to one node
 * at a time, by asking that node for the result. So the value is pulled, as every value is, and a
 * borrower that dies or falls silent is noticed as any peer is.
 */
final class Lending {
  private final CacheId cache;
  private final Duration timeout;
  private final Groups node;
  private final Loads<?, ?> loads;
  private final Handover<?> handover;
  private final Sweeper sweeper;

  Lending(GroupSpec<?, ?> spec, Groups node, Loads<?, ?> loads, Handover<?> handover) {
    cache = spec.id();
    timeout = spec.loadTimeout();
    this.node = node;
    this.loads = loads;
    this.handover = handover;
    sweeper = new Sweeper(node.threads, Calls.sweepInterval(timeout), this::expireFirstTurns);
  }

  /** Call it once a {@link FirstTurn} has begun. */
  void watchFirstTurns() {
    sweeper.wake();
  }

  /** After a turn that gave no value, gives the next borrower its own. */
  void passOn(Flight flight) {
    loads.pacer.failed(flight.id);
    lend(flight);
  }

  private boolean expireFirstTurns() {
    List<Flight> flights = loads.underWay();
    long now = node.threads.now();
    for (Flight flight : flights) {
      if (flight.loan != null
          && now - flight.startedAt >= timeout.toNanos()
          && flight.loan.endFirstTurn()) {
        passOn(flight);
      }
    }
    return !flights.isEmpty();
  }

  /** Gives the next borrower its turn. Never blocks. */
  void lend(Flight flight) {
    Flight.failIfThrown(
        List.of(flight),
        () -> {
          if (flight.isAnswered()) {
            return;
          }
          Loan loan = requireNonNull(flight.loan);
          Borrower borrower = loan.next();
          if (borrower != null) {
            loads.pacer.attempt(List.of(flight), () -> collect(flight, borrower));
          } else if (loan.hasFailed()) {
            flight.answer(Call.NO_CALLER);
          } else {
            loads.start(List.of(flight), Mode.LOAD);
          }
        });
  }

  private void collect(Flight flight, Borrower borrower) {
    flight.dependOn(null);
    Flight result = borrower.collect(cache, flight, timeout);
    result.onAnswer(
        outcome -> {
          if (!(outcome instanceof Found found)) {
            passOn(flight);
          } else if (borrower instanceof Calls && Thread.currentThread().equals(threadOf(result))) {
            Flight.failIfThrown(List.of(flight), () -> loads.keep(flight, found));
          } else {
            // Decoding and listeners are the application's code, and this thread may be reading
            // from a peer.
            loads.intake.execute(
                () -> Flight.failIfThrown(List.of(flight), () -> take(flight, found)));
          }
        });
  }

  private void take(Flight flight, Found found) {
    Held held = found.value() == Held.ABSENT ? Held.ABSENT : handover.verify(found.value());
    if (held == null) {
      lend(flight);
    } else {
      loads.keep(flight, new Found(held, true, found.fleeting()));
    }
  }

  private static @Nullable Thread threadOf(Flight flight) {
    LoadJob job = flight.job();
    return job == null ? null : job.thread();
  }
}
