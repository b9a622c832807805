package io.herdless.fleet;

import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.PeerStatistics.State;
import io.herdless.launch.Ports;
import io.herdless.testing.LogCapture;
import io.herdless.testing.RawHttp;
import io.herdless.testing.TestAuthority;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TlsTest {
  private static final String HOST = "127.0.0.1";
  private static final String MUTUAL = "tls.client-auth=true";

  @TempDir private static Path folder;
  private final TestAuthority ours = new TestAuthority(folder);
  private final TestAuthority theirs = new TestAuthority(folder);
  private final TestOrigin<String, String> origin =
      new TestOrigin<>(key -> key.repeat(key.equals("key-0") ? 500_000 : 1));

  @AutoClose private final LogCapture log = new LogCapture();

  @AutoClose
  private final TestFleet fleet =
      TestFleet.plan(
          List.of("https://127.0.0.1:" + Ports.free(), "https://127.0.0.1:" + Ports.free()),
          "handover-window=0");

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFleetSharesItsLoadsOverTls(boolean mutual) {
    start(0, ours.properties(HOST, ours), "tls.client-auth=" + mutual);
    start(1, ours.properties(HOST, ours), "tls.client-auth=" + mutual);

    fleet
        .caches(origin)
        .forEach(
            cache ->
                keys(40).forEach(key -> assertThat(cache.get(key)).startsWith(key).endsWith(key)));

    assertThat(origin.loads()).isEqualTo(40);
    assertThat(log.warnings()).isEmpty();
  }

  @Test
  void aLineGoesOnThroughAChangeOfKeys() throws IOException {
    start(0, ours.properties(HOST, ours));
    try (SSLSocket socket =
        (SSLSocket)
            ours.anonymousClient()
                .sslSocketFactory()
                .createSocket(RawHttp.connect(fleet.url(0)), HOST, 0, true)) {
      socket
          .getOutputStream()
          .write(RawHttp.get("v1/line", "Upgrade: herdless-line").getBytes(ISO_8859_1));
      DataInputStream in = new DataInputStream(socket.getInputStream());
      for (int last = 0; last != 0x0d0a0d0a; ) {
        last = last << 8 | in.readUnsignedByte();
      }

      for (byte number = 0; number < 3; number++) {
        // In TLS 1.3 this updates the keys. The request has one empty key, and names no cache.
        socket.startHandshake();
        socket.getOutputStream().write(new byte[] {0, 0, 0, number, 0, 0, 0, 2, 0x22, 0});

        assertThat(in.readInt()).isEqualTo(number);
        assertThat(new String(in.readNBytes(in.readUnsignedByte()), ISO_8859_1))
            .contains("it needs a cache");
      }
    }
  }

  @Test
  void aCertificateForAnotherHostIsRefused() {
    start(0, ours.properties(HOST, ours));
    start(1, ours.properties("elsewhere.invalid", ours));

    assertThat(whySecondNodeIsDown())
        .contains("check the certificates", "Hostname 127.0.0.1 not verified");
  }

  @Test
  void aServerFromAnotherAuthorityIsRefused() {
    start(0, ours.properties(HOST, ours));
    start(1, theirs.properties(HOST, ours));

    assertThat(whySecondNodeIsDown()).contains("check the certificates", "PKIX");
  }

  @Test
  void aClientFromAnotherAuthorityIsRefusedUnderMutualTls() {
    start(0, theirs.properties(HOST, ours), MUTUAL);
    start(1, ours.properties(HOST, ours), MUTUAL);

    assertThat(whySecondNodeIsDown()).contains("refused this node's certificate");
    assertThat(log.warnings())
        .anyMatch(
            line -> line.contains("showed no certificate that herdless.tls.trust-store trusts"));
  }

  @Test
  void onlyHealthAnswersAClientWithNoCertificate() throws IOException {
    start(0, ours.properties(HOST, ours), MUTUAL);

    assertThat(anonymously(RawHttp.get("health"))).startsWith("HTTP/1.1 200");
    assertThat(anonymously(RawHttp.get("v1/ring"))).startsWith("HTTP/1.1 403");
    assertThat(anonymously(RawHttp.get("status"))).startsWith("HTTP/1.1 403");
  }

  @Test
  void aPlainRequestIsDroppedAndItsSecretIsNotLogged() throws IOException {
    start(0, ours.properties(HOST, ours));

    assertThat(
            RawHttp.exchange(fleet.url(0), RawHttp.get("v1/ring", "Authorization: Bearer s3cr3t")))
        .doesNotContain("HTTP");

    await()
        .untilAsserted(
            () ->
                assertThat(log.warnings())
                    .containsExactly("Refused a request from 127.0.0.1: it does not use TLS"));
  }

  @Test
  void aWrongPasswordNamesThePropertyAndNotThePassword() {
    assertThatThrownBy(() -> start(0, ours.properties(HOST, ours), "tls.key-store-password=wr0ng"))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("herdless.tls.key-store-password")
        .hasMessageNotContaining("wr0ng");
  }

  private void start(int node, List<String> tls, String... more) {
    fleet.startNode(node, Stream.concat(tls.stream(), Stream.of(more)).toArray(String[]::new));
  }

  private String whySecondNodeIsDown() {
    List<Cache<String, String>> caches = fleet.caches(origin);
    String key = keyOwnedBy(fleet.url(1), caches.get(0));

    assertThat(caches.get(0).get(key)).startsWith(key);

    assertThat(statistics(caches.get(1)).requestsServed()).isZero();
    assertThat(fleet.peer(0, 1).state()).isEqualTo(State.DOWN);
    return fleet.peer(0, 1).lastError().orElseThrow();
  }

  private String anonymously(String request) throws IOException {
    try (Socket socket =
        ours.anonymousClient()
            .sslSocketFactory()
            .createSocket(RawHttp.connect(fleet.url(0)), HOST, 0, true)) {
      socket.getOutputStream().write(request.getBytes(ISO_8859_1));
      return RawHttp.readUntilClosed(socket);
    }
  }
}
