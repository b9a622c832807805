package io.herdless.internal.status;

import static io.herdless.internal.status.StatusClient.first;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import io.herdless.CacheStatistics;
import io.herdless.PeerStatistics;
import io.herdless.PeerStatistics.State;
import io.herdless.micrometer.HerdlessMetrics;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.management.JMException;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Plays one script on two nodes, and reads the first one's counts in all four ways. No two counts
 * of a cache end up equal, so none can be shown under another's name.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ExactCountsTest {
  private final TestFleet fleet =
      TestFleet.start(
          2,
          "handover-window=0s",
          "max-concurrent-loads=1",
          "max-queued-loads=1",
          "cache.small.store=lru",
          "cache.small.max-bytes=80000",
          "cache.small.hot-fraction=0.3125");
  private final MeterRegistry registry = new SimpleMeterRegistry();
  private final Set<String> broken = ConcurrentHashMap.newKeySet();
  private final Set<String> slow = ConcurrentHashMap.newKeySet();
  private final CountDownLatch release = new CountDownLatch(1);
  private final TestOrigin<String, String> origin = new TestOrigin<>(this::load);
  private Duration heldUp;

  /** One statistic: its JSON path, which also gives its attribute, and its meter with any tag. */
  record Count(
      String cache, String path, String meter, ToDoubleFunction<CacheStatistics> read, double is) {
    @Override
    public String toString() {
      return path;
    }
  }

  Stream<Count> counts() {
    CacheStatistics small = statistics(fleet.node(0).getCache("small"));
    return Stream.of(
        new Count("test", "gets", "gets", CacheStatistics::gets, 62),
        new Count("test", "storeHits", "gets result store_hit", CacheStatistics::storeHits, 9),
        new Count("test", "mirrorHits", "gets result mirror_hit", CacheStatistics::mirrorHits, 7),
        new Count("test", "peerHits", "gets result peer_hit", CacheStatistics::peerHits, 8),
        new Count("test", "misses", "gets result miss", CacheStatistics::misses, 38),
        new Count("test", "hitRatio", "", CacheStatistics::hitRatio, 24 / 62.0),
        new Count("test", "loads", "loads", CacheStatistics::loads, 29),
        new Count("test", "loadsSaved", "loads.saved", CacheStatistics::loadsSaved, 6),
        new Count("test", "loadErrors", "load.errors", CacheStatistics::loadErrors, 2),
        new Count("test", "loadsRefused", "loads.refused", CacheStatistics::loadsRefused, 3),
        new Count("test", "loadSeconds", "load.time", ExactCountsTest::seconds, seconds(test())),
        new Count("test", "peerFetches", "peer.fetches", CacheStatistics::peerFetches, 12),
        new Count("test", "peerErrors", "peer.errors", CacheStatistics::peerErrors, 4),
        new Count("test", "requestsServed", "requests.served", CacheStatistics::requestsServed, 11),
        new Count("test", "failovers", "failovers", CacheStatistics::failovers, 5),
        new Count("test", "handovers", "handovers", CacheStatistics::handovers, 10),
        area("store.entries", "entries area store", s -> s.store().entries(), 5),
        area("store.evictions", "evictions area store", s -> s.store().evictions(), 7),
        area("store.maxBytes", "memory.max area store", s -> s.store().maxBytes(), 55_000),
        area(
            "store.bytes", "memory.used area store", s -> s.store().bytes(), small.store().bytes()),
        area("mirror.entries", "entries area mirror", s -> s.mirror().entries(), 2),
        area("mirror.evictions", "evictions area mirror", s -> s.mirror().evictions(), 4),
        area("mirror.maxBytes", "memory.max area mirror", s -> s.mirror().maxBytes(), 25_000),
        area(
            "mirror.bytes",
            "memory.used area mirror",
            s -> s.mirror().bytes(),
            small.mirror().bytes()));
  }

  @BeforeAll
  void play() {
    Cache<String, String> cache = TestFleet.cache(fleet.node(0), origin);
    List<String> ours = keysOwnedBy(fleet.url(0), cache, 27);
    List<String> theirs = keysOwnedBy(fleet.url(1), cache, 15);

    // The peer has no such cache yet.
    theirs.subList(0, 4).forEach(cache::get);
    Cache<String, String> peer = TestFleet.cache(fleet.node(1), origin);

    ours.subList(0, 20).forEach(cache::get);
    ours.subList(0, 9).forEach(cache::get);
    ours.subList(0, 11).forEach(peer::get);
    theirs.subList(4, 14).forEach(peer::get);
    long requests = fleet.peer(0, 1).requests();
    theirs.subList(4, 12).forEach(cache::get);
    theirs.subList(4, 11).forEach(cache::get);
    assertThat(fleet.peer(0, 1).requests()).isEqualTo(requests + 8);

    broken.addAll(ours.subList(20, 22));
    broken.forEach(key -> assertThatThrownBy(() -> cache.get(key)).hasMessageContaining("broken"));
    overload(cache, ours.subList(22, 27));
    overfill();

    fleet.node(1).close();
    await().until(() -> fleet.peer(0, 1).state() == State.DOWN);
    cache.get(theirs.get(14));
    new HerdlessMetrics(fleet.node(0)).bindTo(registry);
  }

  @AfterAll
  void stop() {
    fleet.close();
  }

  @ParameterizedTest
  @MethodSource("counts")
  void aCountIsExactWhereverItIsRead(Count count) throws JMException {
    assertThat(count.read.applyAsDouble(statistics(fleet.node(0).getCache(count.cache))))
        .isEqualTo(count.is);
    assertThat(overJmx(count)).as("over JMX").isCloseTo(count.is, within(1e-9));
    assertThat(inJson(count)).as("in the JSON").isCloseTo(count.is, within(1e-9));
    if (!count.meter.isEmpty()) {
      assertThat(inMicrometer(count)).as("in Micrometer").isCloseTo(count.is, within(1e-9));
    }
  }

  @Test
  void timeAndBytesCoverWhatWasSpentAndHeld() {
    CacheStatistics small = statistics(fleet.node(0).getCache("small"));

    assertThat(test().loadTime()).isGreaterThanOrEqualTo(heldUp);
    assertThat(small.store().bytes()).isBetween(5 * 10_080L, 5 * 10_400L);
    assertThat(small.mirror().bytes()).isBetween(2 * 10_080L, 2 * 10_400L);
  }

  @Test
  void aPeerIsTheSameWhereverItIsRead() throws JMException {
    PeerStatistics peer = fleet.peer(0, 1);
    double latency = peer.latency().toNanos() / 1e9;
    JsonObject json = first(StatusClient.json(fleet.url(0)), "peers");
    CompositeData bean = ((CompositeData[]) attribute("type=Node", "Peers"))[0];

    assertThat(List.of(json.get("url").getAsString(), bean.get("url"))).containsOnly(peer.url());
    assertThat(List.of(json.get("state").getAsString(), bean.get("state"))).containsOnly("down");
    assertThat(List.of(json.get("lastError").getAsString(), (String) bean.get("lastError")))
        .allSatisfy(error -> assertThat(error).isNotBlank());
    assertThat(List.of(json.get("requests").getAsLong(), bean.get("requests")))
        .containsOnly(peer.requests());
    assertThat(registry.get("herdless.peer.requests").functionCounter().count())
        .isEqualTo((double) peer.requests());
    assertThat(
            List.of(
                json.get("latencySeconds").getAsDouble(),
                (Double) bean.get("latencySeconds"),
                registry.get("herdless.peer.latency").timeGauge().value(SECONDS)))
        .allSatisfy(seconds -> assertThat(seconds).isPositive().isCloseTo(latency, within(1e-9)));
    for (String state : List.of("up", "leaving", "down")) {
      long expected = state.equals("down") ? 1 : 0;
      assertThat(attribute("type=Node", "Peers" + capitalized(state))).isEqualTo(expected);
      for (String gauge : List.of("herdless.peers", "herdless.peer.state")) {
        assertThat(registry.get(gauge).tag("state", state).gauge().value())
            .isEqualTo((double) expected);
      }
    }
  }

  /** Seven callers share one load. One more load waits behind it, and three are refused. */
  private void overload(Cache<String, String> cache, List<String> keys) {
    slow.add(keys.get(0));
    try (Callers callers = new Callers()) {
      List<Future<String>> sharing = callers.start(7, () -> cache.get(keys.get(0)));
      await().until(() -> test().loadsSaved() == 6 && origin.loaded().contains(keys.get(0)));
      long start = System.nanoTime();
      List<Future<String>> rivals =
          keys.subList(1, 3).stream().map(key -> callers.start(() -> cache.get(key))).toList();
      await().until(() -> rivals.stream().anyMatch(Future::isDone));
      for (String key : keys.subList(3, 5)) {
        assertThatThrownBy(() -> cache.get(key)).hasMessageContaining("overloaded");
      }
      heldUp = Duration.ofNanos(System.nanoTime() - start);
      release.countDown();
      Callers.results(sharing);
      await().until(() -> rivals.stream().allMatch(Future::isDone));
    }
  }

  private void overfill() {
    TestOrigin<String, byte[]> large = new TestOrigin<>(key -> new byte[10_000]);
    List<Cache<String, byte[]>> small =
        fleet.caches("small", readThrough(String.class, byte[].class, large));
    keysOwnedBy(fleet.url(0), small.get(0), 12).forEach(small.get(0)::get);
    keysOwnedBy(fleet.url(1), small.get(0), 6).forEach(small.get(0)::get);
    small.get(1).close();
  }

  private String load(String key) throws InterruptedException {
    if (broken.contains(key)) {
      throw new IllegalStateException("broken");
    }
    if (slow.contains(key)) {
      release.await();
    }
    return TestOrigin.valueFor(key);
  }

  private double overJmx(Count count) throws JMException {
    String name =
        String.join(
            "", Stream.of(count.path.split("\\.")).map(ExactCountsTest::capitalized).toList());
    return ((Number) attribute("type=Cache,name=\"" + count.cache + "\"", name)).doubleValue();
  }

  private double inJson(Count count) {
    int index = count.cache.equals("small") ? 0 : 1;
    var value = StatusClient.json(fleet.url(0)).getAsJsonArray("caches").get(index);
    for (String field : count.path.split("\\.", -1)) {
      value = value.getAsJsonObject().get(field);
    }
    return value.getAsDouble();
  }

  private double inMicrometer(Count count) {
    List<String> words = List.of(count.meter.split(" "));
    return registry
        .get("herdless.cache." + words.get(0))
        .tag("cache", count.cache)
        .tags(words.subList(1, words.size()).toArray(String[]::new))
        .meters()
        .stream()
        .map(Meter::measure)
        .mapToDouble(measurements -> measurements.iterator().next().getValue())
        .sum();
  }

  private Object attribute(String bean, String name) throws JMException {
    return ManagementFactory.getPlatformMBeanServer()
        .getAttribute(new ObjectName("io.herdless:node=\"" + fleet.url(0) + "\"," + bean), name);
  }

  private CacheStatistics test() {
    return statistics(fleet.node(0).getCache("test"));
  }

  private static Count area(
      String path, String meter, ToDoubleFunction<CacheStatistics> read, long is) {
    return new Count("small", path, meter, read, (double) is);
  }

  private static double seconds(CacheStatistics counts) {
    return counts.loadTime().toNanos() / 1e9;
  }

  private static String capitalized(String word) {
    return Character.toUpperCase(word.charAt(0)) + word.substring(1);
  }
}
