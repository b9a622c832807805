package io.herdless.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.internal.codec.Held;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** What becomes of a flight that has outlasted its timeout, and of those who still wait on it. */
class FlightsTest {
  private final NodeThreads threads = new NodeThreads(getClass().getClassLoader(), new NodeLog());
  private final Flights<String> flights = new Flights<>(Duration.ZERO, threads);
  private final Flight overdue = join();
  private final Flight fresh = join();

  @Test
  void itTakesTheValueThatItsSuccessorFinds() throws InterruptedException {
    Outcome value = new Outcome.Found(Held.ofBytes(new byte[1]), true);

    fresh.answer(value);

    assertThat(overdue.await(threads, System.nanoTime())).isSameAs(value);
    assertThat(flights.all()).isEmpty();
  }

  @Test
  void itOutlivesItsSuccessorsFailureAndIsStillClosed() throws InterruptedException {
    fresh.answer(Outcome.Failed.because("overloaded"));
    assertThat(flights.all()).containsExactly(overdue);

    flights.close(Outcome.Unserved.CLOSING);

    assertThat(overdue.await(threads, System.nanoTime())).isSameAs(Outcome.Unserved.CLOSING);
  }

  @Test
  void neitherItNorItsSuccessorHasTheValueToItself() {
    fresh.answer(new Outcome.Found(Held.ofBytes(new byte[1]), true));

    assertThat(overdue.claim()).isFalse();
    assertThat(fresh.claim()).isFalse();
  }

  private Flight join() {
    return flights.join("key", "key", new byte[0], flight -> {});
  }
}
