package io.herdless.internal.group;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Outcome.Found;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jetbrains.lincheck.Lincheck;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Singleflight under Lincheck, which runs each scenario in many interleavings. Callers follow the
 * get's own order: look, join, look again, load, store, answer.
 */
@Tag("long")
class FlightsModelCheckTest {
  private static final int INTERLEAVINGS = 1000;
  private static final NodeThreads THREADS =
      new NodeThreads(Node.class.getClassLoader(), new NodeLog());
  private static final Outcome VALUE = new Found(Held.ABSENT, true);
  private static final Outcome FAILURE = Outcome.Failed.because("failed");

  private static final class Node {
    final Flights<String> flights;
    final AtomicInteger loads = new AtomicInteger();
    final AtomicBoolean stored = new AtomicBoolean();

    Node(Duration joinableFor) {
      flights = new Flights<>(joinableFor, THREADS);
    }

    Flight join(Consumer<Flight> onStart) {
      return flights.join("key", "key", new byte[0], onStart);
    }

    void get(boolean lookAgain) {
      if (!stored.get()) {
        join(
            flight -> {
              if (!lookAgain || !stored.get()) {
                loads.incrementAndGet();
                stored.set(true);
              }
              flight.answer(VALUE);
            });
      }
    }
  }

  @Test
  void threeCallersMakeOneLoad() {
    check(() -> runThreeCallers(true));
  }

  @Test
  void theCheckFindsTheSecondLoadOfAFlightThatDoesNotLookAgain() {
    assertThatThrownBy(() -> check(() -> runThreeCallers(false)))
        .hasMessageContaining("loaded more than once");
  }

  @Test
  void aCallerWhoHasSeenAFailureNeverJoinsThatFlight() {
    check(
        () -> {
          Node node = new Node(Duration.ofHours(1));
          Flight first = node.join(flight -> {});
          AtomicBoolean rejoined = new AtomicBoolean();

          together(
              () -> first.answer(FAILURE),
              () -> rejoined.set(first.isAnswered() && node.join(flight -> {}) == first));

          require(!rejoined.get(), "the failure was cached");
        });
  }

  @Test
  void aFlightWhoseValueIsClaimedHasNoOtherCaller() {
    check(
        () -> {
          Node node = new Node(Duration.ofHours(1));
          Flight first = node.join(flight -> {});
          AtomicBoolean claimed = new AtomicBoolean();
          AtomicBoolean joined = new AtomicBoolean();

          together(
              () -> {
                first.answer(VALUE);
                claimed.set(first.claim());
              },
              () -> joined.set(node.join(flight -> {}) == first));

          require(!claimed.get() || !joined.get(), "two callers have one array");
          require(claimed.get() || joined.get(), "a lone caller must copy");
        });
  }

  @Test
  void closingLeavesNoFlightUnanswered() {
    check(
        () -> {
          // No flight is joinable, so the second caller replaces the first one's.
          Node node = new Node(Duration.ofHours(-1));
          Flight[] joined = new Flight[2];

          together(
              () -> joined[0] = node.join(flight -> {}),
              () -> joined[1] = node.join(flight -> {}),
              () -> node.flights.close(Outcome.Unserved.CLOSING));

          require(joined[0].isAnswered() && joined[1].isAnswered(), "a waiter was stranded");
        });
  }

  @Test
  void anOfferThatRacesTheEndOfALoanStillGetsATurn() {
    check(
        () -> {
          Flights<String> flights = new Flights<>(Duration.ofHours(1), THREADS);
          Borrower first = (cache, flight, patience) -> flight;
          Borrower second = (cache, flight, patience) -> flight;
          Flight lent = flights.join("key", "key", new byte[0], first, flight -> {});
          lent.loan.next();
          Flight[] joined = new Flight[1];
          Borrower[] next = new Borrower[1];
          together(
              () -> next[0] = lent.loan.next(),
              () -> joined[0] = flights.join("key", "key", new byte[0], second, flight -> {}));
          require(
              joined[0] == lent ? next[0] == second : joined[0].loan.next() == second,
              "an offer was lost");
        });
  }

  @Test
  void oneCallerAtATimeHasTheTurnAndNoOwnerIsLeftWaiting() {
    check(
        () -> {
          Call call = new Call(new byte[0], ended -> {}, THREADS);
          Waiter leaver = new Waiter();
          Waiter joiner = new Waiter();
          call.add(leaver);
          Flight[] lent = new Flight[2];
          boolean[] joined = new boolean[1];
          together(
              () -> lent[0] = call.lend(),
              () -> {
                call.leave(leaver);
                lent[1] = call.lend();
              },
              () -> joined[0] = call.add(joiner));
          require(lent[0] == lent[1], "two owners got two runs");
          require(joiner.turns.get() == (joined[0] ? 1 : 0), "a waiter's turn was lost or doubled");
          require(!call.finish(leaver, (Found) VALUE), "a late result was taken");
          require(
              lent[0].isAnswered() != joined[0],
              "an owner waits for no one, or gave up on a caller");
        });
  }

  private static final class Waiter implements Call.Caller {
    final AtomicInteger turns = new AtomicInteger();

    @Override
    public void takeTurn(Call call) {
      turns.incrementAndGet();
    }

    @Override
    public void onValue(Found found) {}

    @Override
    public void onFailure(Throwable thrown) {}
  }

  private static void runThreeCallers(boolean lookAgain) {
    Node node = new Node(Duration.ofHours(1));

    together(() -> node.get(lookAgain), () -> node.get(lookAgain), () -> node.get(lookAgain));

    require(node.loads.get() == 1, "loaded more than once");
    require(node.flights.all().isEmpty(), "a flight was left open");
  }

  private static void check(Runnable scenario) {
    Lincheck.runConcurrentTest(INTERLEAVINGS, scenario);
  }

  /** Lincheck would explore an assertion library's code too. */
  private static void require(boolean condition, String fault) {
    if (!condition) {
      throw new AssertionError(fault);
    }
  }

  private static void together(Runnable... tasks) {
    Thread[] threads = new Thread[tasks.length];
    for (int i = 0; i < tasks.length; i++) {
      threads[i] = new Thread(tasks[i]);
      threads[i].start();
    }
    try {
      for (Thread thread : threads) {
        thread.join();
      }
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }
}
