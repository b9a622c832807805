package io.herdless.internal.status;

import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.net.URI;
import java.util.List;
import javax.cache.Cache;
import javax.cache.configuration.Factory;
import javax.cache.integration.CacheLoader;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The lines that docs/monitoring.md lists, and no others. */
class LogLinesTest {
  private static final String[] DECLARED = {
    "cache.prices.loader=" + Prices.class.getName(),
    "cache.prices.key-type=java.lang.String",
    "cache.prices.value-type=java.lang.String",
    "hot-fraction=0"
  };

  public record Prices() implements Factory<CacheLoader<String, String>> {
    @Override
    public CacheLoader<String, String> create() {
      return TestOrigin.plain();
    }
  }

  private final LogCapture log = new LogCapture();
  private int linesSeen;

  @AfterEach
  void stopCapturing() {
    log.close();
  }

  @Test
  void aFleetLogsEachChangeOnceAndNoRequest() {
    try (TestFleet fleet = TestFleet.start(2, DECLARED)) {
      String peer = "Peer " + fleet.url(1);
      assertThat(next(2)).containsExactly(started(fleet, 0), started(fleet, 1));

      keys(500).forEach(prices(fleet, 0)::get);
      keys(500).forEach(prices(fleet, 1)::get);
      assertThat(statistics(prices(fleet, 0)).peerFetches()).isPositive();
      assertThat(next(0)).isEmpty();

      fleet.node(1).close();
      assertThat(next(2))
          .containsExactlyInAnyOrder(
              peer + " is leaving, and its keys go to the next nodes", peer + " has left");

      keys(1_000).forEach(prices(fleet, 0)::get);
      assertThat(next(0)).isEmpty();

      fleet.startNode(1);
      assertThat(next(2)).containsExactlyInAnyOrder(started(fleet, 1), peer + " is up");

      fleet.node(0).setPeers(List.of(fleet.url(0)));
      assertThat(next(1)).containsExactly("The ring now has 1 node; removed " + fleet.url(1));
      assertThat(log.warnings()).isEmpty();
    }
  }

  @Test
  void aPeerThatIsDownIsWarnedOfOnce() {
    try (TestFleet fleet = TestFleet.plan(2, DECLARED)) {
      fleet.startNode(0);
      Cache<String, String> cache = prices(fleet, 0);
      String url = fleet.url(1);

      keysOwnedBy(url, cache, 20).forEach(cache::get);

      await().until(() -> log.warnings().size() >= 2);
      assertThat(log.warnings())
          .hasSize(2)
          .anyMatch(
              line ->
                  line.startsWith("Peer " + url + " is down, and its keys go to the next nodes: "))
          .anyMatch(line -> line.startsWith("Cache 'prices' passed over " + url + ", because "));
    }
  }

  @Test
  void aPeerThatIsPassedOverManyTimesIsWarnedOfOnce() {
    try (TestFleet fleet = TestFleet.start(2)) {
      Cache<String, String> cache = TestFleet.cache(fleet.node(0), TestOrigin.plain());

      keysOwnedBy(fleet.url(1), cache, 20).forEach(cache::get);

      assertThat(statistics(cache).peerErrors()).isEqualTo(20);
      assertThat(log.warnings())
          .singleElement()
          .asString()
          .startsWith("Cache 'test' passed over " + fleet.url(1) + ", because ");
    }
  }

  @Test
  void aRingThatGoesOnDifferingIsWarnedOf() {
    try (TestFleet fleet = TestFleet.plan(2, DECLARED)) {
      fleet.startNode(0);
      fleet.startNode(1, "peers=" + fleet.url(1), "refresh-interval=10ms");
      Cache<String, String> cache = prices(fleet, 0);
      String key = keyOwnedBy(fleet.url(1), cache);

      await().until(() -> cache.get(key) != null && !log.warnings().isEmpty());

      assertThat(log.warnings())
          .singleElement()
          .asString()
          .startsWith("The ring of " + fleet.url(0) + " has differed from this node's for over ")
          .endsWith(", so keys may load twice: this node does not list it");
    }
  }

  /** Waits for so many new lines, and returns all that are new. */
  private List<String> next(int count) {
    await().until(() -> log.lines().size() >= linesSeen + count);
    List<String> fresh = log.lines().stream().skip(linesSeen).toList();
    linesSeen += fresh.size();
    return fresh;
  }

  private static Cache<String, String> prices(TestFleet fleet, int node) {
    return fleet.node(node).getCache("prices", String.class, String.class);
  }

  private static String started(TestFleet fleet, int node) {
    return "Herdless node %s listens on %s; peers %s; caches prices"
        .formatted(
            fleet.url(node),
            URI.create(fleet.url(node)).getAuthority(),
            String.join(", ", fleet.urls().stream().sorted().toList()));
  }
}
