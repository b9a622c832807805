package io.herdless.fleet;

import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestFleet.total;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import io.herdless.PeerStatistics;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Nodes hear of a change at different times, and a restart gives them no time at all. */
class LearningOrderTest {
  private static final Set<String> KEYS = Set.copyOf(keys(3000));

  private final TestOrigin<String, String> origin = TestOrigin.plain();

  @ParameterizedTest
  @CsvSource({"4, 2, 0123", "4, 2, 3210", "4, 2, 2031", "2, 4, 0123", "2, 4, 3210", "2, 4, 1302"})
  void nothingIsLoadedAgainInAnyOrder(int before, int after, String order) {
    try (TestFleet fleet = TestFleet.plan(4, "hot-fraction=0", "handover-window=10m")) {
      IntStream.range(0, 4)
          .forEach(
              i ->
                  fleet.startNode(i, "peers=" + String.join(",", fleet.urls().subList(0, before))));
      List<Cache<String, String>> caches = fleet.caches(origin);
      caches.get(0).getAll(KEYS);

      for (int node : order.chars().toArray()) {
        fleet.node(node - '0').setPeers(fleet.urls().subList(0, after));
        caches.forEach(cache -> assertThat(cache.getAll(KEYS)).hasSameSizeAs(KEYS));
      }

      assertThat(origin.loads()).isEqualTo(KEYS.size());
    }
  }

  @Test
  void aRollingRestartNeedsNoPause() {
    try (TestFleet fleet = TestFleet.start(3, "hot-fraction=0")) {
      List<Cache<String, String>> caches = new ArrayList<>(fleet.caches(origin));
      caches.get(0).getAll(KEYS);

      for (int i = 0; i < 3; i++) {
        fleet.node(i).close();
        caches.set(i, TestFleet.cache(fleet.startNode(i), origin));
        assertThat(fleet.peer((i + 1) % 3, i).state()).isEqualTo(PeerStatistics.State.UP);
      }

      assertThat(caches.get(0).getAll(KEYS)).hasSameSizeAs(KEYS);
      assertThat(origin.loads()).isEqualTo(KEYS.size());
    }
  }

  @Test
  void aNewFleetSoonStopsLookingForPreviousOwners() {
    try (TestFleet fleet = TestFleet.start(4)) {
      List<Cache<String, String>> caches = fleet.caches(origin);

      KEYS.forEach(caches.get(0)::get);

      // Without the peers' word there would be three peeks for each key.
      assertThat(
              total(caches, CacheStatistics::requestsServed)
                  - statistics(caches.get(0)).peerFetches())
          .isLessThan(KEYS.size() / 2);
    }
  }
}
