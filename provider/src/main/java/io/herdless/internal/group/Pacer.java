package io.herdless.internal.group;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.runtime.Scheduler;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Spaces the attempts at a key that keeps failing. It keeps no failure, only a count, in a table of
 * fixed size where a key may take another's place.
 */
final class Pacer {
  private static final int SLOTS = 4096;
  private static final int FREE_ATTEMPTS = 3;
  private static final long FIRST_PAUSE_NANOS = Duration.ofMillis(55).toNanos();
  private static final int DOUBLINGS = 2;
  private static final double JITTER = 0.15;
  private static final long FORGET_NANOS = Duration.ofSeconds(2).toNanos();

  private record Streak(int hash, int failures, long nextAttempt) {}

  private final long longestNanos;
  private final Scheduler threads;
  private volatile @Nullable AtomicReferenceArray<@Nullable Streak> streaks;

  Pacer(Duration loadTimeout, Scheduler threads) {
    this.threads = threads;
    longestNanos = loadTimeout.toNanos() / 4;
  }

  boolean hasFailed(Object id) {
    return streakOf(id) != null;
  }

  boolean hasFailedAny(List<Flight> flights) {
    for (int i = 0; streaks != null && i < flights.size(); i++) {
      if (hasFailed(flights.get(i).id)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Runs an attempt that never blocks: at once, or on the timer when the last of its keys is due.
   */
  void attempt(List<Flight> flights, Runnable attempt) {
    long pause = 0;
    for (Flight flight : flights) {
      Streak streak = streakOf(flight.id);
      pause = streak == null ? pause : Math.max(pause, streak.nextAttempt - threads.now());
    }
    if (pause <= 0) {
      attempt.run();
    } else {
      var unused =
          threads.after(Duration.ofNanos(pause), () -> Flight.failIfThrown(flights, attempt));
    }
  }

  synchronized void failed(Object id) {
    AtomicReferenceArray<@Nullable Streak> table = streaks;
    if (table == null) {
      table = new AtomicReferenceArray<>(SLOTS);
      streaks = table;
    }
    Streak streak = streakOf(id);
    int failures = streak == null ? 1 : Math.min(streak.failures + 1, FREE_ATTEMPTS + DOUBLINGS);
    double pause =
        failures < FREE_ATTEMPTS
            ? 0
            : (FIRST_PAUSE_NANOS << (failures - FREE_ATTEMPTS))
                * (1 - JITTER + 2 * JITTER * threads.random());
    table.set(
        slotOf(id),
        new Streak(id.hashCode(), failures, threads.now() + Math.min((long) pause, longestNanos)));
  }

  void succeeded(Object id) {
    if (streakOf(id) != null) {
      requireNonNull(streaks).set(slotOf(id), null);
    }
  }

  private @Nullable Streak streakOf(Object id) {
    AtomicReferenceArray<@Nullable Streak> table = streaks;
    Streak streak = table == null ? null : table.get(slotOf(id));
    return streak != null
            && streak.hash == id.hashCode()
            && threads.now() - streak.nextAttempt < FORGET_NANOS
        ? streak
        : null;
  }

  private static int slotOf(Object id) {
    return (id.hashCode() * 0x9E3779B9) >>> Integer.numberOfLeadingZeros(SLOTS - 1);
  }
}
