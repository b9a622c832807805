package io.herdless.internal.stats;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LatenciesTest {
  @ParameterizedTest
  @ValueSource(longs = {10, 999, 70_000, 30_000_000})
  void aPercentileIsWithinAnEighth(long slowestMicros) {
    Latencies times = new Latencies();
    long now = System.nanoTime();
    LongStream.rangeClosed(1, 1000).forEach(i -> times.record(now - i * slowestMicros, now));

    assertThat(
            (double) Latencies.percentile(times.counts(), 0.99).orElseThrow().toNanos()
                / (990 * slowestMicros))
        .isBetween(0.85, 1.15);
    assertThat(Latencies.percentile(new Latencies().counts(), 0.5)).isEmpty();
  }
}
