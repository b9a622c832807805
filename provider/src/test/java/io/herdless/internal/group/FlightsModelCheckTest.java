package io.herdless.internal.group;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Outcome.Found;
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
  private static final Outcome VALUE = new Found(Held.ABSENT, true);
  private static final Outcome FAILURE = Outcome.Failed.because("failed");

  private static final class Node {
    final Flights<String> flights;
    final AtomicInteger loads = new AtomicInteger();
    final AtomicBoolean stored = new AtomicBoolean();

    Node(Duration joinableFor) {
      flights = new Flights<>(joinableFor);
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
