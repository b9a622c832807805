package io.herdless.micrometer;

import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCacheManager;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.JCacheMetrics;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class HerdlessMetricsTest {
  private final MeterRegistry registry = new SimpleMeterRegistry();
  @AutoClose private final TestFleet fleet = TestFleet.start(2);

  @Test
  void metersComeAndGoWithCaches() {
    bind(fleet.node(0));
    fleet.node(0).setPeers(List.of(fleet.url(0)));
    TestFleet.keys(2).forEach(TestFleet.cache(fleet.node(0), TestOrigin.plain())::get);
    await().until(() -> loads().equals(List.of(2.0)));

    fleet.node(0).destroyCache("test");
    TestFleet.cache(fleet.node(0), TestOrigin.plain()).get("key");
    await().until(() -> loads().equals(List.of(1.0)));

    fleet.node(0).destroyCache("test");
    await()
        .until(
            () -> registry.getMeters().stream().allMatch(m -> m.getId().getTag("cache") == null));
  }

  @Test
  void metersComeAndGoWithPeers() {
    bind(fleet.node(0));
    assertThat(registry.get("herdless.peer.latency").tag("peer", fleet.url(1)).timeGauge().value())
        .isNaN();

    fleet.node(0).setPeers(List.of(fleet.url(0)));
    await()
        .until(() -> registry.getMeters().stream().allMatch(m -> m.getId().getTag("peer") == null));
    assertThat(registry.get("herdless.peers").tag("state", "up").gauge().value()).isZero();

    fleet.node(0).setPeers(fleet.urls());
    await().until(() -> registry.find("herdless.peer.state").gauges().size() == 3);
    assertThat(registry.get("herdless.peers").tag("state", "up").gauge().value()).isOne();
  }

  @Test
  void twoManagersShareARegistryAndEachTakesOnlyItsOwnMetersAway() {
    List<Cache<String, String>> caches = fleet.caches(TestOrigin.plain());
    bind(fleet.node(0));
    HerdlessMetrics second = bind(fleet.node(1));
    caches.get(0).get(TestFleet.keyOwnedBy(fleet.url(0), caches.get(0)));
    System.gc();
    assertThat(loads()).containsExactlyInAnyOrder(1.0, 0.0);

    second.close();
    assertThat(loads()).containsExactly(1.0);

    fleet.node(0).close();
    await().until(() -> registry.getMeters().isEmpty());
  }

  @Test
  void everyMeterCarriesTheGivenTagsAndIsDocumented() throws IOException {
    fleet.caches(TestOrigin.plain());
    try (HerdlessMetrics metrics = new HerdlessMetrics(fleet.node(0), Tags.of("manager", "shop"))) {
      metrics.bindTo(registry);

      assertThat(registry.getMeters()).allMatch(m -> "shop".equals(m.getId().getTag("manager")));
      assertThat(Files.readString(Path.of("../docs/monitoring.md")))
          .contains(
              registry.getMeters().stream().map(m -> "`" + m.getId().getName() + "`").toList());
    }
  }

  @Test
  void micrometersOwnBinderReadsTheJCacheStatistics() {
    Cache<String, String> cache = fleet.caches(TestOrigin.plain()).get(0);
    fleet.node(0).enableStatistics("test", true);
    JCacheMetrics.monitor(registry, cache);

    List.of("a", "b", "a", "b", "a").forEach(cache::get);

    assertThat(registry.get("cache.gets").tag("result", "hit").functionCounter().count())
        .isEqualTo(3);
    assertThat(registry.get("cache.gets").tag("result", "miss").functionCounter().count())
        .isEqualTo(2);
  }

  private HerdlessMetrics bind(HerdlessCacheManager manager) {
    HerdlessMetrics metrics = new HerdlessMetrics(manager, Tags.empty(), Duration.ofMillis(10));
    metrics.bindTo(registry);
    return metrics;
  }

  private List<Double> loads() {
    return registry.find("herdless.cache.loads").functionCounters().stream()
        .map(FunctionCounter::count)
        .toList();
  }
}
