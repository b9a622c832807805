package io.herdless.internal.transport.v1;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCacheManager;
import io.herdless.internal.proto.CacheRef;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.RawHttp;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

/** The bytes of version 1, which every later release must still read and write. */
class WireFormatTest {
  private static final HexFormat HEX = HexFormat.of();

  static final CacheRef STRINGS =
      CacheRef.newBuilder().setName("test").setFormat("string -> string").build();

  /** The cache "test" of strings. */
  private static final String CACHE =
      "1218" + "0a0474657374" + "1a10" + "737472696e67202d3e20737472696e67";

  @Test
  void aNodeAnswersHitsFirstAndThenLoads() throws IOException {
    try (TestFleet fleet = TestFleet.start(1)) {
      fleet
          .caches(new TestOrigin<String, String>(key -> key.equals("c") ? null : key + key))
          .get(0)
          .get("b");

      // Peek at a and b; then load c and b.
      assertThat(answer(fleet, CACHE + "1803" + "220161" + "220162"))
          .isEqualTo("020805" + "06080110011802" + "6262");
      assertThat(answer(fleet, CACHE + "1801" + "220163" + "220162"))
          .isEqualTo("06080110011802" + "6262" + "020806" + "0408022001");
    }
  }

  @Test
  void fieldsFromALaterReleaseAreSkipped() throws IOException {
    try (TestFleet fleet = TestFleet.start(1)) {
      fleet.caches(TestOrigin.plain());

      assertThat(answer(fleet, "f80601" + CACHE + "1803" + "fa06026869" + "220161"))
          .isEqualTo("020805");
    }
  }

  @Test
  void aNodeAsksInTheSameForm() throws IOException {
    String self = Ports.freeUrl();
    try (Callers callers = new Callers();
        ScriptedPeer peer = new ScriptedPeer();
        HerdlessCacheManager node =
            TestFleet.manager(
                "self=" + self,
                "peers=" + peer.url(),
                "secret=s3cr3t",
                "peer-timeout=40s",
                "drain-timeout=0")) {
      var unused = callers.start(() -> TestFleet.cache(node, TestOrigin.plain()).get("a"));
      ScriptedPeer.Call call = peer.next();

      assertThat(call.head())
          .startsWith("POST /_herdless/v1/get HTTP/1.1\r\n")
          .contains("Authorization: Bearer s3cr3t\r\n", "Content-Type: application/x-protobuf\r\n");
      assertThat(HEX.formatHex(call.request().toBuilder().clearSender().build().toByteArray()))
          .isEqualTo(CACHE + "1801" + "220161");
      assertThat(call.request().getSender().getUrl()).isEqualTo(self);
      assertThat(call.request().getSender().getKeepAliveMillis()).isEqualTo(10_000);
    }
  }

  private static String answer(TestFleet fleet, String request) throws IOException {
    String[] answer =
        RawHttp.exchange(fleet.url(0), RawHttp.post("v1/get", HEX.parseHex(request)))
            .split("\r\n\r\n", 2);
    assertThat(answer[0]).startsWith("HTTP/1.1 200");
    String body =
        answer[0].contains("chunked")
            ? answer[1].replaceAll("(^|\r\n)[0-9a-f]+\r\n(\r\n$)?", "")
            : answer[1];
    return HEX.formatHex(body.getBytes(ISO_8859_1)).replaceAll("(020806)+", "020806");
  }
}
