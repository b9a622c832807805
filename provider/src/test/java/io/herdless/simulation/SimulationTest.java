package io.herdless.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SimulationTest {
  static final int FIXED_SEEDS = 3000;

  @Test
  void noSeedBreaksAPromise() {
    long first = Long.parseLong(System.getProperty("sim.seed", "1"));
    long runs = Long.parseLong(System.getProperty("sim.runs", String.valueOf(FIXED_SEEDS)));
    assertThat(runs).as("sim.runs").isPositive();

    String failure = Simulator.firstFailure(first, runs);

    if (!failure.isEmpty()) {
      throw new AssertionError(failure);
    }
    System.out.printf("The %,d runs from seed %d kept every promise.%n", runs, first);
  }

  @Test
  void aSeedRepeatsItsRunExactly() {
    for (long seed = 1; seed <= 100; seed++) {
      assertThat(Simulator.history(seed))
          .isEqualTo(Simulator.history(seed))
          .isNotEqualTo(Simulator.history(seed + 1));
    }
  }
}
