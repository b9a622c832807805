package io.herdless.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BriefWaitTest {
  private static final Duration QUICK = Duration.ofNanos(5_000);
  private static final Duration TIME_SLICE = Duration.ofMillis(3);

  private long now;
  private final BriefWait wait = new BriefWait(5, Duration.ofMillis(1), () -> now);

  @Test
  void itEndsWhenReadyOrAfterItsYields() {
    AtomicInteger checks = new AtomicInteger();

    wait.until(() -> checks.incrementAndGet() == 3);
    assertThat(checks).hasValue(3);

    wait.until(() -> checks.incrementAndGet() < 0);
    assertThat(checks).hasValue(3 + 6);
  }

  @Test
  void waitsThatOverrunAreSoonHardlyTriedWhateverWasEarnedBefore() {
    assertThat(tries(100_000, QUICK)).isEqualTo(100_000);

    assertThat(tries(10_000, TIME_SLICE)).isBetween(30L, 60L);
  }

  @Test
  void waitsThatPayGoOnThroughAPause() {
    tries(10_000, QUICK);

    for (int i = 0; i < 10; i++) {
      assertThat(tries(1, Duration.ofSeconds(1))).isOne();
      assertThat(tries(2_000, QUICK)).isEqualTo(2_000);
    }
  }

  @Test
  void waitsThatSeldomPayAreMostlyLeftOut() {
    long overruns = 0;
    for (int i = 0; i < 1000; i++) {
      tries(10, QUICK);
      overruns += tries(1, TIME_SLICE);
    }

    assertThat(overruns).isBetween(1L, 50L);
  }

  @Test
  void itComesBackWithinASecond() {
    tries(10_000, TIME_SLICE);
    now += Duration.ofSeconds(1).toNanos();

    assertThat(tries(100, QUICK)).isEqualTo(100);
  }

  /** Counts how many of some waits yield, when the answer to each takes so long. */
  private long tries(int waits, Duration answerTakes) {
    return IntStream.range(0, waits)
        .filter(
            i -> {
              long answeredAt = now + answerTakes.toNanos();
              AtomicInteger checks = new AtomicInteger();
              wait.until(
                  () -> {
                    now = answeredAt;
                    return checks.incrementAndGet() > 1;
                  });
              now = answeredAt;
              return checks.get() > 0;
            })
        .count();
  }

  @Test
  void itDoesNotWaitUntilItsCodeIsHot() {
    BriefWait fresh = new BriefWait(5, Duration.ofMillis(1));
    AtomicInteger checks = new AtomicInteger();

    for (int i = 0; i < 10_003; i++) {
      fresh.until(() -> checks.incrementAndGet() > 0);
    }

    assertThat(checks).hasValue(3);
  }
}
