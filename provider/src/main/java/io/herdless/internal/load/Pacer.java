package io.herdless.internal.load;

import io.herdless.internal.runtime.Scheduler;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Spaces the attempts at a key that keeps failing. It keeps no failure, only a count, in a table of
 * fixed size where a key may take another's place.
 */
public final class Pacer {
  private static final int SLOTS = 4096;
  private static final int FREE_ATTEMPTS = 3;
  private static final long FIRST_PAUSE_NANOS = Duration.ofMillis(55).toNanos();
  private static final int DOUBLINGS = 2;
  private static final double JITTER = 0.15;
  private static final long FORGET_NANOS = Duration.ofSeconds(2).toNanos();

  private record Streak(int hash, int failures, long nextAttempt) {}

  private final long longestNanos;
  private final Scheduler scheduler;
  private volatile @Nullable AtomicReferenceArray<@Nullable Streak> streaks;

  public Pacer(Duration loadTimeout, Scheduler scheduler) {
    this.scheduler = scheduler;
    longestNanos = loadTimeout.toNanos() / 4;
  }

  boolean hasFailed(Object id, long now) {
    return streakOf(id, now) != null;
  }

  /** How long the next attempt at a key must wait. */
  long pauseNanos(Object id, long now) {
    Streak streak = streakOf(id, now);
    return streak == null ? 0 : Math.max(0, streak.nextAttempt - now);
  }

  synchronized void failed(Object id, long now) {
    AtomicReferenceArray<@Nullable Streak> table = streaks;
    if (table == null) {
      table = new AtomicReferenceArray<>(SLOTS);
      streaks = table;
    }
    Streak streak = streakOf(id, now);
    int failures = streak == null ? 1 : Math.min(streak.failures + 1, FREE_ATTEMPTS + DOUBLINGS);
    double pause =
        failures < FREE_ATTEMPTS
            ? 0
            : (FIRST_PAUSE_NANOS << (failures - FREE_ATTEMPTS))
                * (1 - JITTER + 2 * JITTER * scheduler.random());
    table.set(
        slotOf(id),
        new Streak(id.hashCode(), failures, now + Math.min((long) pause, longestNanos)));
  }

  void succeeded(Object id) {
    AtomicReferenceArray<@Nullable Streak> table = streaks;
    Streak streak = table == null ? null : table.get(slotOf(id));
    if (table != null && streak != null && streak.hash == id.hashCode()) {
      table.set(slotOf(id), null);
    }
  }

  private @Nullable Streak streakOf(Object id, long now) {
    AtomicReferenceArray<@Nullable Streak> table = streaks;
    Streak streak = table == null ? null : table.get(slotOf(id));
    return streak != null && streak.hash == id.hashCode() && now - streak.nextAttempt < FORGET_NANOS
        ? streak
        : null;
  }

  private static int slotOf(Object id) {
    return (id.hashCode() * 0x9E3779B9) >>> Integer.numberOfLeadingZeros(SLOTS - 1);
  }
}
