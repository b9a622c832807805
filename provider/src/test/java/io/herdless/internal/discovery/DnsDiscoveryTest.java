package io.herdless.internal.discovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;

import io.herdless.Discovery;
import io.herdless.internal.discovery.TestDnsServer.Fault;
import io.herdless.internal.settings.PeerSource;
import io.herdless.internal.settings.Protocol;
import io.herdless.launch.Ports;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DnsDiscoveryTest {
  private static final Duration PATIENT = Duration.ofSeconds(20);
  private static final String NAME = "shop.test.";
  private static final String[] HUNDRED =
      IntStream.range(0, 100).mapToObj(i -> "127.0.1." + i).toArray(String[]::new);

  private TestDnsServer server;

  @BeforeEach
  void start() throws IOException {
    server = TestDnsServer.start();
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  @Test
  void givesACanonicalUrlForEachAddressOfBothFamilies() throws IOException {
    server.setAddresses(NAME, "127.0.0.2", "0:0:0:0:0:0:0:1", "127.0.0.1");

    assertThat(addresses(PATIENT).peers())
        .containsExactly("http://127.0.0.1:7001", "http://127.0.0.2:7001", "http://[::1]:7001");
  }

  @Test
  void seesEachChangeAtOnceWhateverTheTimeToLive() throws IOException {
    Discovery discovery = addresses(PATIENT);
    assertThatIOException()
        .isThrownBy(discovery::peers)
        .withMessageContaining("no A or AAAA record for shop.test");

    server.setAddresses(NAME, "127.0.0.1");
    assertThat(discovery.peers()).containsExactly("http://127.0.0.1:7001");
    server.setAddresses(NAME, "127.0.0.2");
    assertThat(discovery.peers()).containsExactly("http://127.0.0.2:7001");
  }

  @Test
  void followsAnAlias() throws IOException {
    server.setAlias(NAME, "blue.shop.test");
    server.setAddresses("blue.shop.test", "127.0.0.1");

    assertThat(addresses(PATIENT).peers()).containsExactly("http://127.0.0.1:7001");
  }

  @Test
  void asksOverTcpWhenTheAnswerIsTruncated() throws IOException {
    server.setAddresses(NAME, HUNDRED);

    assertThat(addresses(PATIENT).peers()).hasSize(100);
    assertThat(server.queries()).contains("tcp A shop.test.");
  }

  @Test
  void neverSettlesForATruncatedAnswer() {
    server.setAddresses(NAME, HUNDRED);
    server.setFault("A", Fault.NO_TCP);

    assertThatIOException()
        .isThrownBy(addresses(Duration.ofSeconds(3))::peers)
        .withMessageContaining("truncated");
  }

  @ParameterizedTest
  @ValueSource(strings = {"A", "AAAA"})
  void aFailedQueryIsNotAnEmptyOne(String type) {
    server.setAddresses(NAME, "127.0.0.1", "::1");
    server.setFault(type, Fault.SERVFAIL);

    assertThatIOException()
        .isThrownBy(addresses(PATIENT)::peers)
        .withMessageContainingAll(
            " " + type + " query for shop.test", "127.0.0.1 port", "SERVFAIL");
  }

  @Test
  void anUnansweredQueryIsNotAnEmptyOne() {
    server.setAddresses(NAME, "127.0.0.1", "::1");
    server.setFault("AAAA", Fault.SILENCE);

    assertThatIOException()
        .isThrownBy(searching(NAME, "", Duration.ofMillis(300))::peers)
        .withMessageContaining("no answer in time");
  }

  @Test
  void asksAgainAfterALostPacket() throws IOException {
    server.setAddresses(NAME, "127.0.0.1");
    server.setFault("A", Fault.SILENCE_ONCE);

    assertThat(addresses(Duration.ofSeconds(4)).peers()).containsExactly("http://127.0.0.1:7001");
  }

  @Test
  void movesOnFromAFailingServerAndStaysAway() throws IOException {
    server.setAddresses(NAME, "127.0.0.1");
    try (TestDnsServer failing = TestDnsServer.start()) {
      failing.setFault("A", Fault.SERVFAIL);
      var source = new PeerSource.Dns(NAME, 7001, List.of(failing.address(), server.address()));
      Discovery discovery = open(source, "http://127.0.0.1:7001", PATIENT);

      assertThat(discovery.peers()).hasSize(1);
      assertThat(discovery.peers()).hasSize(1);
      assertThat(failing.queries()).hasSize(1);
    }
  }

  @Test
  void closeEndsALookupThatIsWaiting() throws IOException {
    server.setFault("A", Fault.SILENCE);
    Discovery discovery = addresses(Duration.ofMinutes(2));
    var lookup = new FutureTask<>(discovery::peers);
    new Thread(lookup).start();
    await().until(() -> !server.queries().isEmpty());

    discovery.close();

    assertThat(lookup)
        .failsWithin(PATIENT)
        .withThrowableThat()
        .withMessageContaining("interrupted");
  }

  @Test
  void aShortNameFollowsTheSearchList() throws IOException {
    server.setAddresses("shop.svc.test", "127.0.0.1");
    server.setAddresses("shop", "127.0.0.9");

    assertThat(searching("shop", "search ns.svc.test svc.test", PATIENT).peers())
        .containsExactly("http://127.0.0.1:7001");
  }

  @Test
  void aNameThatFailsIsPassedOverUnlessItIsTheFleets() throws IOException {
    server.fail("shop.ns.svc.test");
    server.setAddresses("shop.svc.test", "127.0.0.1");
    server.setAddresses("shop", "127.0.0.9");
    Discovery discovery = searching("shop", "search ns.svc.test svc.test", PATIENT);

    assertThat(discovery.peers()).containsExactly("http://127.0.0.1:7001");
    server.fail("shop.svc.test");
    assertThatIOException().isThrownBy(discovery::peers).withMessageContaining("SERVFAIL");
  }

  @Test
  void aServerThatWantsEdnsGivesEveryMember() throws IOException {
    server.setAddresses(NAME, Arrays.copyOf(HUNDRED, 8));
    server.setFault("A", Fault.THREE_WITHOUT_EDNS);

    assertThat(addresses(PATIENT).peers()).hasSize(8);
  }

  @Test
  void aServerThatIsNotThereDoesNotBlockTheNext() throws IOException {
    server.setAddresses(NAME, "127.0.0.1");
    var nobody = InetSocketAddress.createUnresolved("127.0.0.1", Ports.free());
    var malformed = InetSocketAddress.createUnresolved("::1%no-such-interface", 53);
    var source = new PeerSource.Dns(NAME, 7001, List.of(malformed, nobody, server.address()));

    assertThat(open(source, "http://127.0.0.1:7001", Duration.ofSeconds(6)).peers()).hasSize(1);
  }

  @Test
  void srvGivesEveryTargetWithItsPortAndTheSchemeOfSelf() throws IOException {
    server.setServices("_p._tcp.shop.test", "B.shop.test:7002", "a_1.shop.test:7001", ".:0");

    assertThat(services().peers())
        .containsExactly("https://a_1.shop.test:7001", "https://b.shop.test:7002");
  }

  @Test
  void aRecordThatNoPeerCanHaveFailsTheLookup() {
    server.setAddresses(NAME, "127.0.0.1", "0.0.0.0");
    server.setServices("_p._tcp.shop.test", "a.shop.test:0");

    assertThatIOException().isThrownBy(addresses(PATIENT)::peers).withMessageContaining("wildcard");
    assertThatIOException().isThrownBy(services()::peers).withMessageContaining("the port must");
  }

  private Discovery addresses(Duration timeout) {
    var source = new PeerSource.Dns(NAME, 7001, List.of(server.address()));
    return open(source, "http://127.0.0.1:7001", timeout);
  }

  private Discovery services() {
    var source = new PeerSource.Srv("_p._tcp.shop.test.", List.of(server.address()));
    return open(source, "https://b.shop.test:7002", PATIENT);
  }

  private Discovery searching(String name, String resolvConf, Duration timeout) {
    var client =
        new DnsClient(() -> ResolverConfig.parse(resolvConf, List.of(server.address())), timeout);
    return DnsDiscovery.ofAddresses("http", name, 7001, client);
  }

  private Discovery open(PeerSource source, String self, Duration timeout) {
    return Discoveries.open(source, self, Protocol.NATIVE, timeout, getClass().getClassLoader());
  }
}
