package io.herdless.internal.transport.v1.asking;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DistanceTest {
  @ParameterizedTest
  @CsvSource({"50, 70, 1", "50, 5000, 1", "1000, 1100, 8", "1000, 9000, 1", "80000, 81000, 32"})
  void aLaneWidensOnlyWhereTheWaitIsTheNetworks(
      long quickestMicros, long slowestMicros, int width) {
    Distance distance = new Distance();

    new Random(1)
        .longs(5000, quickestMicros * 1000, slowestMicros * 1000)
        .forEach(distance::measured);

    assertThat(distance.requestsAtOnce()).isEqualTo(width);
  }
}
