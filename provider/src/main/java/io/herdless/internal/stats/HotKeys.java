package io.herdless.internal.stats;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongUnaryOperator;

/** The keys that take most of one node's gets, from a sample, by the Misra-Gries summary. */
public final class HotKeys {
  public static final int ONE_IN = 256;

  private static final int SLOTS = 64;
  private static final long HALF_LIFE_NANOS = Duration.ofMinutes(1).toNanos();

  private final ReentrantLock lock = new ReentrantLock();
  private final Map<Object, Long> counts = new HashMap<>();
  private long halvedAt = System.nanoTime();
  private long samples;

  /** A sample that would have to wait is dropped. */
  public void sample(Object id) {
    if (lock.tryLock()) {
      try {
        fade();
        samples++;
        counts.merge(id, 1L, Long::sum);
        if (counts.size() > SLOTS) {
          change(count -> count - 1);
        }
      } finally {
        lock.unlock();
      }
    }
  }

  /** The gets that the sample stands for, and each id's part of them. */
  record Tally(long gets, Map<Object, Long> byId) {}

  Tally tally() {
    lock.lock();
    try {
      fade();
      Map<Object, Long> scaled = new HashMap<>(counts);
      scaled.replaceAll((id, count) -> count * ONE_IN);
      return new Tally(samples * ONE_IN, scaled);
    } finally {
      lock.unlock();
    }
  }

  private void fade() {
    long halvings = (System.nanoTime() - halvedAt) / HALF_LIFE_NANOS;
    if (halvings > 0) {
      int shift = (int) Math.min(halvings, Long.SIZE - 1);
      halvedAt += halvings * HALF_LIFE_NANOS;
      samples >>= shift;
      change(count -> count >> shift);
    }
  }

  private void change(LongUnaryOperator how) {
    counts.replaceAll((id, count) -> how.applyAsLong(count));
    counts.values().removeIf(count -> count == 0);
  }
}
