package io.herdless.fleet;

import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.ownerOf;
import static io.herdless.testing.TestOrigin.valueFor;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCacheManager;
import io.herdless.internal.ring.Ring;
import io.herdless.internal.ring.RingHash;
import io.herdless.launch.Ports;
import io.herdless.spi.HerdlessCachingProvider;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.Caching;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StartUpTest {
  @AutoClose private final LogCapture log = new LogCapture();

  @Test
  void cachingFindsTheProvider() {
    assertThat(Caching.getCachingProvider()).isInstanceOf(HerdlessCachingProvider.class);
  }

  @Test
  void aSingleNodeGivesItsWholeBudgetToTheStore() {
    try (HerdlessCacheManager node = TestFleet.manager()) {
      Cache<String, String> cache = TestFleet.cache(node, TestOrigin.plain());

      assertThat(cache.get("key")).isEqualTo(valueFor("key"));
      assertThat(TestFleet.statistics(cache).store().maxBytes()).isEqualTo(64 << 20);
      assertThat(node.getSelf()).isEmpty();
      assertThatThrownBy(() -> node.setPeers(List.of(Ports.freeUrl())))
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("herdless.self");
    }
  }

  @Test
  void aPortInUseIsAnErrorThatNamesTheAddress() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + taken.getLocalPort();

      assertThatThrownBy(() -> TestFleet.manager("self=http://" + address))
          .isInstanceOf(CacheException.class)
          .hasMessageContainingAll("cannot listen on " + address, "in use");
    }
  }

  @Test
  void closingAManagerFreesItsPortAtOnce() {
    try (TestFleet fleet = TestFleet.start(2)) {
      List<Cache<String, String>> caches = fleet.caches(TestOrigin.plain());
      keys(20).forEach(caches.get(0)::get);

      fleet.node(1).close();

      assertThat(fleet.startNode(1).isClosed()).isFalse();
    }
  }

  @Test
  void startUpIsOneLineWithTheNodeAndItsPeers() {
    try (TestFleet fleet = TestFleet.plan(2)) {
      fleet.startNode(0);

      assertThat(log.lines())
          .singleElement()
          .asString()
          .contains("node " + fleet.url(0), fleet.url(1), "no caches declared in properties");
    }
  }

  @Test
  void aNodeThatIsNotAmongThePeersWarnsOwnsNothingAndAnswers() {
    try (TestFleet fleet = TestFleet.plan(2)) {
      fleet.startNode(0, "peers=" + fleet.url(1));
      fleet.startNode(1, "peers=" + fleet.url(0));
      List<Cache<String, String>> caches = fleet.caches(TestOrigin.plain());

      assertThat(log.warnings())
          .first()
          .asString()
          .contains("herdless.self, " + fleet.url(0), "not among the peers, " + fleet.url(1));
      assertThat(keys(50)).allMatch(key -> ownerOf(key, caches.get(0)).equals(fleet.url(1)));
      assertThat(caches.get(1).get("key")).isEqualTo(valueFor("key"));
      assertThat(TestFleet.statistics(caches.get(0)).loads()).isOne();
    }
  }

  @ParameterizedTest
  @CsvSource({"'', '', xxh3, 2048", "crc32, 50, crc32, 50", "XXH3, 7, xxh3, 7"})
  void propertiesSetTheRing(
      String hash, String replicas, String expectedHash, int expectedReplicas) {
    try (TestFleet fleet = TestFleet.start(3, "ring.hash=" + hash, "ring.replicas=" + replicas)) {
      List<String> peers = fleet.node(0).getPeers();
      Ring ring =
          new Ring(
              peers, RingHash.named(expectedHash, getClass().getClassLoader()), expectedReplicas);

      for (Cache<String, String> cache : fleet.caches(TestOrigin.plain())) {
        assertThat(keys(500))
            .allMatch(
                key -> ownerOf(key, cache).equals(peers.get(ring.owner(key.getBytes(UTF_8)))));
      }
    }
  }
}
