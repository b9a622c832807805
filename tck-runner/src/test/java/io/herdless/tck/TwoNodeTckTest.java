package io.herdless.tck;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** The TCK on a node whose peer owns every key. */
class TwoNodeTckTest extends TckRun {
  private Traffic traffic = Traffic.NONE;

  @Override
  ClassLoader classLoader() {
    return TwoNodeProvider.classLoader();
  }

  @Override
  void reset() {
    traffic = traffic.plus(TwoNodeProvider.closeAll().asOneTest());
  }

  /** These are floors, because one test starts a {@code loadAll} and ends without waiting. */
  @Test
  void keysCrossedTheWireAndOnlyThePeerLoaded() {
    System.out.println(traffic);

    assertThat(traffic.tests()).isGreaterThanOrEqualTo(54);
    assertThat(traffic.served()).isBetween(134L, traffic.asked());
    assertThat(traffic.loadedByPeer()).isGreaterThanOrEqualTo(45);
    assertThat(traffic.loadedByTested()).isZero();
    assertThat(traffic.passedOver()).isZero();
  }
}
