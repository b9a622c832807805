package io.herdless.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SimulationTest {
  @Test
  void noSeedBreaksAPromise() throws InterruptedException {
    String failure = Simulator.firstFailure(1, 3000);

    if (!failure.isEmpty()) {
      throw new AssertionError(failure);
    }
  }

  @Test
  void aSeedRepeatsItsRunExactly() throws InterruptedException {
    for (long seed = 1; seed <= 100; seed++) {
      assertThat(Simulator.history(seed))
          .isEqualTo(Simulator.history(seed))
          .isNotEqualTo(Simulator.history(seed + 1));
    }
  }
}
