package io.herdless.internal.stats;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The times that something has taken in the last minutes, in buckets that nodes can add up. */
public final class Latencies {
  /** Four for each doubling of the microseconds, so a percentile is within an eighth. */
  public static final int BUCKETS = 128;

  private static final long GENERATION_NANOS = Duration.ofSeconds(90).toNanos();

  private record Window(long since, AtomicLongArray current, AtomicLongArray previous) {}

  private final AtomicReference<@Nullable Window> window = new AtomicReference<>();

  public void record(long start, long end) {
    long micros = Math.max(1, (end - start) / 1000);
    int octave = Long.SIZE - 1 - Long.numberOfLeadingZeros(micros);
    windowAt(end)
        .current
        .incrementAndGet(Math.min(4 * octave + (int) (((micros << 2) >> octave) & 3), BUCKETS - 1));
  }

  public long[] counts() {
    Window now = windowAt(System.nanoTime());
    return IntStream.range(0, BUCKETS)
        .mapToLong(i -> now.current.get(i) + now.previous.get(i))
        .toArray();
  }

  /** The middle of the bucket that holds this share of the counts, if there are any. */
  public static Optional<Duration> percentile(long[] counts, double share) {
    if (!(share >= 0 && share <= 1)) {
      throw new IllegalArgumentException("A percentile is a share from 0 to 1, not " + share);
    }
    long rank = Math.max(1, (long) Math.ceil(share * (double) LongStream.of(counts).sum()));
    for (int i = 0; i < counts.length; i++) {
      rank -= counts[i];
      if (rank <= 0) {
        return Optional.of(Duration.ofNanos((1000L << (i / 4)) * (9 + 2 * (i % 4)) / 8));
      }
    }
    return Optional.empty();
  }

  private Window windowAt(long now) {
    Window known = window.get();
    if (known != null && now - known.since < GENERATION_NANOS) {
      return known;
    }
    boolean recent = known != null && now - known.since < 2 * GENERATION_NANOS;
    window.compareAndSet(
        known,
        new Window(
            now,
            new AtomicLongArray(BUCKETS),
            known != null && recent ? known.current : new AtomicLongArray(BUCKETS)));
    return requireNonNull(window.get());
  }
}
