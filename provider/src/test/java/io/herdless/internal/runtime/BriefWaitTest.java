package io.herdless.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

class BriefWaitTest {
  private final AtomicInteger checks = new AtomicInteger();

  @Test
  void itEndsWhenReadyOrAfterItsYields() {
    BriefWait wait = new BriefWait(5, Duration.ofHours(1));

    wait.until(() -> checks.incrementAndGet() == 3);
    assertThat(checks).hasValue(3);

    wait.until(() -> checks.incrementAndGet() < 0);
    assertThat(checks).hasValue(8);
  }

  @Test
  void waitsThatOverrunAreSoonHardlyTried() {
    BriefWait wait = new BriefWait(Integer.MAX_VALUE, Duration.ofNanos(1));

    for (int i = 0; i < 1000; i++) {
      wait.until(
          () -> {
            LockSupport.parkNanos(1_000_000);
            return checks.incrementAndGet() < 0;
          });
    }

    assertThat(checks.get()).isBetween(1, 100);
  }
}
