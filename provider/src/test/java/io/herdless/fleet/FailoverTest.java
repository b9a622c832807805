package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.ownerOf;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.PeerStatistics.State;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.LogCapture;
import io.herdless.testing.Relay;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Peers that cannot be reached, or only seem so. */
class FailoverTest {
  private static final String SHORT_TIMEOUT = "peer-timeout=1500ms";

  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final LogCapture log = new LogCapture();
  private final TestOrigin<String, String> origin = TestOrigin.plain();

  @Test
  void theKeysOfADeadNodeLoadOnceAtTheNextOnTheRing() {
    try (TestFleet fleet = TestFleet.plan(4)) {
      IntStream.range(0, 3).forEach(fleet::startNode);
      List<Cache<String, String>> caches = fleet.caches(origin);

      caches.forEach(
          cache -> keys(200).forEach(key -> assertThat(cache.get(key)).isEqualTo(valueFor(key))));

      assertThat(origin.loads()).isEqualTo(200);
      long orphans =
          keys(200).stream()
              .filter(key -> ownerOf(key, caches.get(0)).equals(fleet.url(3)))
              .count();
      assertThat(statistics(caches.get(0)).failovers()).isEqualTo(orphans);
      assertThat(log.warnings())
          .filteredOn(line -> line.contains(fleet.url(3) + " is down"))
          .hasSize(3);
    }
  }

  @Test
  void aBulkCallFailsOverToo() {
    try (TestFleet fleet = TestFleet.plan(4)) {
      fleet.startNode(0);
      fleet.startNode(1);

      fleet
          .caches(origin)
          .forEach(
              cache ->
                  assertThat(cache.getAll(Set.copyOf(keys(200))))
                      .hasSize(200)
                      .allSatisfy((key, value) -> assertThat(value).isEqualTo(valueFor(key))));

      assertThat(origin.loads()).isEqualTo(200);
    }
  }

  @Test
  void aBulkCallFailsOverWithoutWaitingForTheOtherOwnersLoads() {
    CountDownLatch release = new CountDownLatch(1);
    Set<String> slowKeys = ConcurrentHashMap.newKeySet();
    TestOrigin<String, String> slow = TestOrigin.waitingFor(release, slowKeys::contains);
    try (TestFleet fleet = TestFleet.plan(3)) {
      fleet.startNode(0);
      fleet.startNode(1);
      Cache<String, String> cache = fleet.caches(slow).get(0);
      List<String> keys = fleet.urls().stream().map(url -> keyOwnedBy(url, cache)).toList();
      slowKeys.addAll(keys.subList(0, 2));

      Future<Map<String, String>> call = callers.start(() -> cache.getAll(Set.copyOf(keys)));

      await().until(() -> slow.loaded().contains(keys.get(2)));
      assertThat(call).isNotDone();
      release.countDown();
      assertThat(result(call)).containsOnlyKeys(keys);
    }
  }

  @Test
  void aNodeThatIsCutOffIsSkippedUntilAProbeFindsItAgain() throws IOException {
    try (Relay relay = new Relay();
        TestFleet fleet = behind(relay, SHORT_TIMEOUT)) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      Cache<String, String> cache = caches.get(0);
      List<String> keys = keysOwnedBy(relay.url(), cache, 22);
      relay.cut();

      List<Future<String>> waiting =
          keys.subList(0, 10).stream().map(key -> callers.start(() -> cache.get(key))).toList();
      assertThat(results(waiting))
          .containsExactlyElementsOf(
              keys.subList(0, 10).stream().map(TestOrigin::valueFor).toList());
      assertThat(fleet.peer(0, 1).state()).isEqualTo(State.DOWN);
      assertThat(fleet.peer(0, 1).lastError()).hasValue("it was silent for 1500ms");

      long fetches = statistics(cache).peerFetches();
      keys.subList(10, 20).forEach(cache::get);
      assertThat(statistics(cache).peerFetches()).isEqualTo(fetches);

      relay.mend();
      await().until(() -> fleet.peer(0, 1).state() == State.UP);
      cache.get(keys.get(20));
      assertThat(statistics(caches.get(1)).loads()).isOne();
      assertThat(origin.loads()).isEqualTo(21);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aStalePooledConnectionMarksNoPeerDown(boolean reset) throws IOException {
    try (Relay relay = new Relay();
        TestFleet fleet = behind(relay, "peer-timeout=3s", "handover-window=0")) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      List<String> keys = keysOwnedBy(relay.url(), caches.get(0), 2);
      caches.get(0).get(keys.get(0));
      if (reset) {
        relay.resetConnections();
      } else {
        relay.silenceConnections();
      }

      assertThat(caches.get(0).get(keys.get(1))).isEqualTo(valueFor(keys.get(1)));

      assertThat(statistics(caches.get(1)).loads()).isEqualTo(2);
      assertThat(log.warnings()).isEmpty();
    }
  }

  @Test
  void aConnectionThatBreaksDuringALoadRejoinsThatLoad() throws IOException {
    CountDownLatch release = new CountDownLatch(1);
    TestOrigin<String, String> slow = TestOrigin.waitingFor(release);
    try (Relay relay = new Relay();
        TestFleet fleet = behind(relay)) {
      List<Cache<String, String>> caches = fleet.caches(slow);
      String key = keyOwnedBy(relay.url(), caches.get(0));
      Future<String> call = callers.start(() -> caches.get(0).get(key));
      await().until(() -> slow.loads() == 1);

      relay.resetConnections();
      await().until(() -> statistics(caches.get(1)).loadsSaved() == 1);
      release.countDown();

      assertThat(result(call)).isEqualTo(valueFor(key));
      assertThat(slow.loads()).isOne();
    }
  }

  @Test
  void aLoadLongerThanThePeerTimeoutRunsOnceWhileHitsGoOn() {
    CountDownLatch release = new CountDownLatch(1);
    TestOrigin<String, String> slow = TestOrigin.waitingFor(release, "slow"::equals);
    try (TestFleet fleet = TestFleet.start(2, SHORT_TIMEOUT, "hot-fraction=0")) {
      List<Cache<String, String>> caches = fleet.caches(slow);
      int owner = fleet.urls().indexOf(ownerOf("slow", caches.get(0)));
      Cache<String, String> cache = caches.get(1 - owner);
      Future<String> call = callers.start(() -> cache.get("slow"));

      // No other traffic vouches for the owner meanwhile.
      await().during(Duration.ofSeconds(3)).until(() -> !call.isDone());
      String warm = keyOwnedBy(fleet.url(owner), cache);
      IntStream.range(0, 100).forEach(i -> assertThat(cache.get(warm)).isEqualTo(valueFor(warm)));
      release.countDown();

      assertThat(result(call)).isEqualTo(valueFor("slow"));
      assertThat(slow.loaded()).containsExactly("slow", warm);
      assertThat(log.warnings()).isEmpty();
    }
  }

  @Test
  void nodesThatEachTakeTheOtherForTheOwnerBothAnswer() {
    CountDownLatch release = new CountDownLatch(1);
    TestOrigin<String, String> slow = TestOrigin.waitingFor(release);
    try (TestFleet fleet = TestFleet.plan(2)) {
      fleet.startNode(0, "peers=" + fleet.url(1));
      fleet.startNode(1, "peers=" + fleet.url(0));

      List<Future<String>> calls =
          fleet.caches(slow).stream().map(cache -> callers.start(() -> cache.get("key"))).toList();
      await().until(() -> slow.loads() == 2);
      release.countDown();

      assertThat(results(calls)).containsOnly(valueFor("key"));
    }
  }

  /** Two nodes, of which the second is reached through the relay. */
  private static TestFleet behind(Relay relay, String... properties) {
    TestFleet fleet = TestFleet.plan(List.of(Ports.freeUrl(), relay.url()), properties);
    fleet.startNode(0);
    fleet.startNode(1, relay.bind());
    return fleet;
  }
}
