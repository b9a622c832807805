package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.ownerOf;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCacheManager;
import io.herdless.PeerStatistics.State;
import io.herdless.StoreType;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.RawHttp;
import io.herdless.testing.Relay;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Entries follow their keys when the fleet changes. The mirror is off, so that it hides nothing.
 */
class HandoverTest {
  private static final String NO_MIRROR = "hot-fraction=0";
  private static final List<String> KEYS = keys(600);

  @AutoClose private final Callers callers = new Callers();
  private final TestOrigin<String, String> origin = TestOrigin.plain();

  @Test
  void newNodesTakeTheirKeysFromThePreviousOwnersInBatches() {
    try (TestFleet fleet = TestFleet.plan(6, NO_MIRROR)) {
      String three = "peers=" + String.join(",", fleet.urls().subList(0, 3));
      IntStream.range(0, 3).forEach(i -> fleet.startNode(i, three));
      Cache<String, String> old = fleet.caches(origin).get(0);
      readAll(old);

      List<Cache<String, String>> added =
          IntStream.range(3, 6).mapToObj(i -> TestFleet.cache(fleet.startNode(i), origin)).toList();
      IntStream.range(0, 3).forEach(i -> fleet.node(i).setPeers(fleet.urls()));
      readAll(added.get(0));

      assertThat(origin.loads()).isEqualTo(KEYS.size());
      assertThat(total(added, CacheStatistics::handovers))
          .isEqualTo(
              KEYS.stream().filter(key -> fleet.urls().indexOf(ownerOf(key, old)) >= 3).count());
      // One key goes ahead, and the rest are found within three rounds.
      assertThat(fleet.node(5).peerStatistics()).allMatch(peer -> peer.requests() <= 4);
    }
  }

  @Test
  void aNewFleetsFirstBulkReadPeeksForOneKeyAndNotForEach() {
    try (TestFleet fleet = TestFleet.start(3, NO_MIRROR, "peer-timeout=10m")) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      List<String> keys = keysOwnedBy(fleet.url(0), caches.get(0), 200);
      awaitAllUp(fleet);

      assertThat(caches.get(0).getAll(Set.copyOf(keys))).hasSameSizeAs(keys);

      assertThat(total(caches, CacheStatistics::requestsServed)).isEqualTo(2);
    }
  }

  @Test
  void aNodeThatIsDroppedFromTheListIsStillAskedForWhatItHeld() {
    try (TestFleet fleet = TestFleet.start(3, NO_MIRROR)) {
      Cache<String, String> cache = fleet.caches(origin).get(0);
      readAll(cache);

      IntStream.range(0, 2).forEach(i -> fleet.node(i).setPeers(fleet.urls().subList(0, 2)));

      assertThat(KEYS).allMatch(cache::containsKey);
      readAll(cache);
      assertThat(origin.loads()).isEqualTo(KEYS.size());
    }
  }

  @Test
  void aKeyThatMovedTwiceIsFoundPastALongRunningNodeThatNeverHeldIt() {
    try (TestFleet fleet = TestFleet.plan(3, NO_MIRROR)) {
      Cache<String, String> first =
          TestFleet.cache(fleet.startNode(0, "peers=" + fleet.url(0)), origin);
      TestFleet.cache(fleet.startNode(1, "handover-window=0"), origin);
      Cache<String, String> last =
          TestFleet.cache(fleet.startNode(2, "peers=" + fleet.url(0)), origin);
      readAll(first);

      fleet.node(2).setPeers(List.of(fleet.url(1)));
      fleet.node(2).setPeers(List.of(fleet.url(2)));
      readAll(last);

      assertThat(origin.loads()).isEqualTo(KEYS.size());
    }
  }

  @Test
  void aNodeTakesOnNoLoadsUntilItsFirstLookupOfThePeersHasEnded() throws IOException {
    try (DatagramSocket silentDns = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        TestFleet fleet = TestFleet.plan(2, "peer-timeout=2s")) {
      Future<HerdlessCacheManager> starting =
          callers.start(
              () ->
                  fleet.startNode(
                      1,
                      "peers=dns:fleet.test.:7001",
                      "dns-servers=127.0.0.1:" + silentDns.getLocalPort()));
      silentDns.setSoTimeout(60_000);
      silentDns.receive(new DatagramPacket(new byte[512], 512));

      String answer = RawHttp.exchange(fleet.url(1), RawHttp.get("v1/ring"));

      assertThat(answer).startsWith("HTTP/1.1 409").endsWith("it is starting\n");
      result(starting);
      assertThat(RawHttp.exchange(fleet.url(1), RawHttp.get("v1/ring"))).startsWith("HTTP/1.1 200");
    }
  }

  @Test
  void noOneIsAskedOnceTheWindowHasPassed() {
    try (TestFleet fleet = TestFleet.start(2, NO_MIRROR, "handover-window=50ms")) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      Queue<String> own =
          new ConcurrentLinkedQueue<>(keysOwnedBy(fleet.url(0), caches.get(0), 5000));

      await()
          .until(
              () -> {
                long asked = statistics(caches.get(1)).requestsServed();
                caches.get(0).get(own.remove());
                return statistics(caches.get(1)).requestsServed() == asked;
              });
    }
  }

  @Test
  void aPeekStartsNoLoadAndWaitsOnNone() {
    CountDownLatch release = new CountDownLatch(1);
    TestOrigin<String, String> stuck = TestOrigin.waitingFor(release);
    try (TestFleet fleet = TestFleet.plan(2, NO_MIRROR, "peer-timeout=10m", "load-timeout=1h")) {
      Cache<String, String> previous =
          TestFleet.cache(fleet.startNode(0, "peers=" + fleet.url(0)), stuck);
      Cache<String, String> owner = TestFleet.cache(fleet.startNode(1), origin);
      List<String> keys = keysOwnedBy(fleet.url(1), owner, 2);
      var unused = callers.start(() -> previous.get(keys.get(0)));
      await().until(() -> stuck.loads() == 1);

      keys.forEach(
          key -> assertThat(result(callers.start(() -> owner.get(key)))).isEqualTo(valueFor(key)));

      assertThat(statistics(previous).requestsServed()).isEqualTo(2);
      assertThat(stuck.loads()).isOne();
    }
  }

  @ParameterizedTest
  @EnumSource(StoreType.class)
  void restartingEveryNodeInTurnLoadsNothingAgain(StoreType store) {
    try (TestFleet fleet = TestFleet.start(3, NO_MIRROR, "store=" + store, "drain-timeout=1m")) {
      readAll(fleet.caches(origin).get(0));

      for (int i = 0; i < 3; i++) {
        fleet.node(i).close();
        TestFleet.cache(fleet.startNode(i), origin);
        awaitAllUp(fleet);
      }

      readAll(fleet.node(0).getCache("test"));
      assertThat(origin.loads()).isEqualTo(KEYS.size());
    }
  }

  @Test
  void anHeirTakesTheHottestEntriesThatFitAndEvictsNone() {
    try (TestFleet fleet = TestFleet.plan(2, NO_MIRROR, "store=lru", "drain-timeout=1m")) {
      fleet.startNode(0, "max-bytes=32KiB");
      fleet.startNode(1);
      List<Cache<String, String>> caches = fleet.caches(origin);
      List<String> own = keysOwnedBy(fleet.url(0), caches.get(0), 20);
      List<String> inherited = keysOwnedBy(fleet.url(1), caches.get(0), 1000);
      own.forEach(caches.get(0)::get);
      inherited.forEach(caches.get(1)::get);
      List<String> hot = inherited.subList(500, 550);
      hot.forEach(caches.get(1)::get);

      fleet.node(1).close();

      CacheStatistics successor = statistics(caches.get(0));
      assertThat(successor.store().evictions()).isZero();
      assertThat(successor.store().bytes()).isBetween(31L << 10, 32L << 10);
      assertThat(caches.get(0)).extracting(Cache.Entry::getKey).containsAll(own).containsAll(hot);
    }
  }

  @Test
  void aRollingDeployThatRaisesTheVersionDropsEveryOldValue() {
    TestOrigin<String, String> corrected = new TestOrigin<>(key -> "corrected " + key);
    try (TestFleet fleet = TestFleet.start(3, NO_MIRROR, "version=1", "drain-timeout=1m")) {
      readAll(fleet.caches(origin).get(0));

      for (int i = 0; i < 3; i++) {
        fleet.node(i).close();
        TestFleet.cache(fleet.startNode(i, "version=2"), corrected);
        awaitAllUp(fleet);
        for (int reader = 0; reader < 3; reader++) {
          Function<String, String> expected =
              reader <= i ? key -> "corrected " + key : TestOrigin::valueFor;
          Cache<String, String> cache = fleet.node(reader).getCache("test");
          assertThat(cache.getAll(Set.copyOf(KEYS)))
              .isEqualTo(KEYS.stream().collect(Collectors.toMap(key -> key, expected)));
        }
      }

      assertThat(origin.loads()).isEqualTo(KEYS.size());
      assertThat(corrected.loads()).isEqualTo(KEYS.size());
    }
  }

  @Test
  void aDrainingNodeFailsItsHealthCheckServesHitsAndEndsItsLoads() throws IOException {
    CountDownLatch release = new CountDownLatch(1);
    try (TestFleet fleet = TestFleet.start(2, NO_MIRROR, "drain-timeout=1m")) {
      List<String> keys = new ArrayList<>();
      TestOrigin<String, String> slow =
          TestOrigin.waitingFor(release, key -> key.equals(keys.get(0)));
      List<Cache<String, String>> caches = fleet.caches(slow);
      keys.addAll(keysOwnedBy(fleet.url(1), caches.get(0), 3));
      caches.get(0).get(keys.get(1));
      Future<String> underWay = callers.start(() -> caches.get(0).get(keys.get(0)));
      await().until(() -> slow.loads() == 2);

      Future<Boolean> closing = callers.start(() -> close(fleet.node(1)));
      await().until(() -> fleet.peer(0, 1).state() == State.LEAVING);

      assertThat(RawHttp.exchange(fleet.url(1), RawHttp.get("health"))).startsWith("HTTP/1.1 503");
      caches.forEach(
          cache ->
              keys.subList(1, 3)
                  .forEach(key -> assertThat(cache.get(key)).isEqualTo(valueFor(key))));
      assertThat(statistics(caches.get(1)).loads()).isEqualTo(2);
      assertThat(closing).isNotDone();
      release.countDown();
      assertThat(result(underWay)).isEqualTo(valueFor(keys.get(0)));
      assertThat(result(closing)).isTrue();
      keys.forEach(caches.get(0)::get);
      assertThat(slow.loaded()).containsExactlyInAnyOrderElementsOf(keys);
    }
  }

  @Test
  void aFleetThatShutsDownAllAtOnceDoesNotWaitOutTheDrainTimeout() {
    try (TestFleet fleet = TestFleet.start(4, NO_MIRROR, "drain-timeout=1h")) {
      fleet.caches(origin).get(0).getAll(new HashSet<>(keys(20_000)));

      assertThat(
              results(
                  IntStream.range(0, 4)
                      .mapToObj(i -> callers.start(() -> close(fleet.node(i))))
                      .toList()))
          .containsOnly(true);
    }
  }

  @Test
  void aSilentHeirHoldsTheCloseUpNoLongerThanTheDrainTimeout() throws IOException {
    try (Relay relay = new Relay();
        TestFleet fleet =
            TestFleet.plan(
                List.of(Ports.freeUrl(), relay.url()), "peer-timeout=10m", "drain-timeout=200ms")) {
      fleet.startNode(0);
      fleet.startNode(1, relay.bind());
      readAll(fleet.caches(origin).get(0));
      relay.cut();

      assertThat(result(callers.start(() -> close(fleet.node(0))))).isTrue();
    }
  }

  /** A node that still takes a restarted peer for down neither asks it nor peeks at it. */
  private static void awaitAllUp(TestFleet fleet) {
    for (int i = 0; i < fleet.urls().size(); i++) {
      HerdlessCacheManager node = fleet.node(i);
      await()
          .until(() -> node.peerStatistics().stream().allMatch(peer -> peer.state() == State.UP));
    }
  }

  private static boolean close(CacheManager node) {
    node.close();
    return node.isClosed();
  }

  private static void readAll(Cache<String, String> cache) {
    assertThat(cache.getAll(Set.copyOf(KEYS)))
        .hasSameSizeAs(KEYS)
        .allSatisfy((key, value) -> assertThat(value).isEqualTo(valueFor(key)));
  }
}
