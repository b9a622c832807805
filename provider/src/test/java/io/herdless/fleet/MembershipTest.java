package io.herdless.fleet;

import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.Discovery;
import io.herdless.HerdlessCacheManager;
import io.herdless.internal.discovery.TestDnsServer;
import io.herdless.internal.discovery.TestJGroupsStack;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.LogCapture;
import io.herdless.testing.Relay;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Running nodes whose list of peers changes. */
class MembershipTest {
  private static final String QUICK_REFRESH = "refresh-interval=20ms";

  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final LogCapture log = new LogCapture();
  @TempDir private Path folder;
  private final TestOrigin<String, String> origin = TestOrigin.plain();

  @Test
  void noGetFailsWhileTheRingIsSwapped() {
    try (TestFleet fleet = TestFleet.start(3, "max-bytes=0", "ring.replicas=50")) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      AtomicBoolean swapping = new AtomicBoolean(true);
      List<Future<Boolean>> readers =
          caches.stream()
              .map(
                  cache ->
                      callers.start(
                          () -> {
                            boolean right = true;
                            while (swapping.get()) {
                              right &=
                                  keys(20).stream()
                                      .allMatch(key -> valueFor(key).equals(cache.get(key)));
                            }
                            return right;
                          }))
              .toList();

      Random random = new Random(3);
      while (origin.loads() < 1000 && readers.stream().noneMatch(Future::isDone)) {
        int loads = origin.loads();
        fleet
            .node(random.nextInt(3))
            .setPeers(fleet.urls().subList(random.nextInt(2), 2 + random.nextInt(2)));
        await().until(() -> origin.loads() > loads);
      }
      swapping.set(false);

      assertThat(results(readers)).containsOnly(true);
    }
  }

  @Test
  void aBadListIsRefusedAndChangesNothing() {
    try (TestFleet fleet = TestFleet.start(2)) {
      for (List<String> bad :
          List.of(
              List.<String>of(),
              List.of(fleet.url(0), "nonsense"),
              List.of("https://127.0.0.1:7001"))) {
        assertThatThrownBy(() -> fleet.node(0).setPeers(bad))
            .isInstanceOf(IllegalArgumentException.class);
      }

      assertThat(fleet.node(0).getPeers()).containsExactlyInAnyOrderElementsOf(fleet.urls());
    }
  }

  @Test
  void aFileSetsTheRingAndABrokenOneKeepsTheLastGoodList() throws IOException {
    Path file = folder.resolve("peers");
    try (TestFleet fleet = TestFleet.plan(3, QUICK_REFRESH, "peers=file:" + file)) {
      Files.write(file, fleet.urls().subList(0, 2));
      HerdlessCacheManager node = fleet.startNode(0);
      assertThat(node.getPeers()).containsExactlyInAnyOrder(fleet.url(0), fleet.url(1));

      Files.write(file, fleet.urls());
      await().until(() -> log.lines().contains("The ring now has 3 nodes; added " + fleet.url(2)));
      Files.delete(file);

      await()
          .until(
              () ->
                  log.warnings().stream()
                      .anyMatch(
                          line ->
                              line.contains("could not be looked up")
                                  && line.contains(file.toString())));
      assertThat(node.getPeers()).containsExactlyInAnyOrderElementsOf(fleet.urls());
    }
  }

  @Test
  void dnsSetsTheRing() throws Exception {
    int port = Ports.free();
    List<String> urls = List.of("http://127.0.0.1:" + port, "http://127.0.0.2:" + port);
    try (TestDnsServer dns = TestDnsServer.start();
        TestFleet fleet =
            TestFleet.plan(
                urls,
                QUICK_REFRESH,
                "peers=dns:fleet.test.:" + port,
                "dns-servers=" + dns.hostAndPort())) {
      dns.setAddresses("fleet.test.", "127.0.0.1");
      HerdlessCacheManager node = fleet.startNode(0);
      assertThat(node.getPeers()).containsExactly(urls.get(0));

      dns.setAddresses("fleet.test.", "127.0.0.2", "127.0.0.1");

      await().until(() -> node.getPeers().equals(urls));
    }
  }

  @Test
  void jgroupsMembersShareOneCacheAndSeeEachOtherLeave() throws Exception {
    TestJGroupsStack stack = TestJGroupsStack.write(folder, 2);
    try (TestFleet fleet = TestFleet.plan(2, QUICK_REFRESH)) {
      IntStream.range(0, 2).forEach(i -> fleet.startNode(i, "peers=" + stack.peers(i)));
      await()
          .until(
              () -> fleet.node(0).getPeers().size() == 2 && fleet.node(1).getPeers().size() == 2);
      List<Cache<String, String>> caches = fleet.caches(origin);
      caches.forEach(cache -> keys(50).forEach(cache::get));

      fleet.node(1).close();

      await().until(() -> fleet.node(0).getPeers().equals(List.of(fleet.url(0))));
      keys(50).forEach(caches.get(0)::get);
      assertThat(origin.loads()).isEqualTo(50);
    }
  }

  @Test
  void aUsersDiscoveryIsFollowedUntilAListReplacesIt() {
    AtomicReference<List<String>> found = new AtomicReference<>();
    AtomicInteger closes = new AtomicInteger();
    Discovery discovery =
        new Discovery() {
          @Override
          public Collection<String> peers() {
            return found.get();
          }

          @Override
          public void close() {
            closes.incrementAndGet();
          }
        };
    try (TestFleet fleet = TestFleet.plan(3, QUICK_REFRESH)) {
      HerdlessCacheManager node = fleet.startNode(0);
      found.set(List.of(fleet.url(0), fleet.url(2) + "/"));

      node.setDiscovery(discovery);
      assertThat(node.getPeers()).containsExactlyInAnyOrder(fleet.url(0), fleet.url(2));

      found.set(List.of());
      await().until(() -> log.warnings().stream().anyMatch(line -> line.contains("is empty")));
      assertThat(node.getPeers()).hasSize(2);

      found.set(fleet.urls());
      await().until(() -> node.getPeers().size() == 3);
      node.setPeers(List.of(fleet.url(0)));
      assertThat(node.getPeers()).containsExactly(fleet.url(0));
    }
    assertThat(closes).hasValue(1);
  }

  @Test
  void connectionsToADepartedPeerAreClosed() throws IOException {
    try (Relay relay = new Relay();
        TestFleet fleet = TestFleet.plan(List.of(Ports.freeUrl(), relay.url()))) {
      fleet.startNode(0);
      fleet.startNode(1, relay.bind());
      keys(20).forEach(fleet.caches(origin).get(0)::get);
      assertThat(relay.openConnections()).isPositive();

      fleet.node(0).setPeers(List.of(fleet.url(0)));

      await().until(() -> relay.openConnections() == 0);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ring.hash=crc32 | its ring.hash is crc32, not xxh3",
        "ring.replicas=50 | its ring.replicas is 50, not 2048",
        "peers=<0>,<1> | it does not list <2>",
        "peers=<0>,<1>,<2>,<3> | it also lists <3>"
      })
  void aLastingDisagreementIsNamedOnce(String property, String difference) {
    try (TestFleet fleet = TestFleet.plan(4, QUICK_REFRESH, "hot-fraction=0")) {
      Function<String, String> withUrls =
          text ->
              IntStream.range(0, 4)
                  .boxed()
                  .reduce(
                      text, (sum, i) -> sum.replace("<" + i + ">", fleet.url(i)), String::concat);
      String three = withUrls.apply("peers=<0>,<1>,<2>");
      fleet.startNode(0, three);
      fleet.startNode(1, three, withUrls.apply(property));
      Cache<String, String> odd = fleet.caches(origin).get(1);
      String key = keyOwnedBy(fleet.url(0), odd);

      await().until(() -> odd.get(key) != null && fleet.peer(0, 1).disagreement().isPresent());

      assertThat(fleet.peer(0, 1).disagreement()).hasValue(withUrls.apply(difference));
      IntStream.range(0, 20).forEach(i -> odd.get(key));
      await()
          .untilAsserted(
              () ->
                  assertThat(log.warnings())
                      .filteredOn(line -> line.startsWith("The ring of " + fleet.url(1)))
                      .singleElement()
                      .asString()
                      .endsWith(withUrls.apply(difference)));
    }
  }
}
