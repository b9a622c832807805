package io.herdless.internal.transport.v1;

import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.google.protobuf.ByteString;
import io.herdless.internal.proto.KeysRequest;
import io.herdless.internal.proto.Mode;
import io.herdless.internal.transport.Protobuf;
import io.herdless.testing.RawHttp;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.net.Socket;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests that no peer would send. After each, the node still answers. */
class BadRequestTest {
  private static final String POST =
      "POST /_herdless/v1/get HTTP/1.1\r\nContent-Type: application/x-protobuf\r\n";

  /** Stalled requests are given five peer timeouts, and idle connections thirty. */
  private static final TestFleet HASTY = TestFleet.start(1, "peer-timeout=100ms");

  private static final TestFleet PATIENT = TestFleet.start(1);
  private static final TestOrigin<String, String> ORIGIN =
      new TestOrigin<>(key -> "x".repeat(1 << 20));

  @BeforeAll
  static void start() {
    HASTY.caches(ORIGIN);
    PATIENT.caches(ORIGIN);
  }

  @AfterEach
  void theNodeGoesOn() throws IOException {
    assertThat(RawHttp.exchange(PATIENT.url(0), RawHttp.get("health"))).startsWith("HTTP/1.1 200");
  }

  @AfterAll
  static void stop() {
    HASTY.close();
    PATIENT.close();
  }

  static Stream<Arguments> refused() {
    KeysRequest.Builder flood = request();
    IntStream.rangeClosed(0, Wire.MAX_KEYS).forEach(i -> flood.addKeys(ByteString.EMPTY));
    byte[] valid = request().addKeys(ByteString.copyFromUtf8("key")).build().toByteArray();
    return Stream.of(
        row("not HTTP", "\0\1\2 garbage\r\n\r\n", 400),
        row("a long request line", RawHttp.get("x".repeat(17_000)), 400),
        row("a long header", RawHttp.get("health", "X: " + "x".repeat(17_000)), 400),
        row("a negative length", POST + "Content-Length: -1\r\n\r\n", 400),
        row("two lengths", POST + "Content-Length: 1\r\nContent-Length: 2\r\n\r\nab", 400),
        row("a bad chunk", POST + "Transfer-Encoding: chunked\r\n\r\nzz\r\n", 400),
        row("another base path", "GET /other HTTP/1.1\r\n\r\n", 404),
        row("an unknown route", RawHttp.get("v2/get"), 404),
        row("the wrong method", RawHttp.get("v1/get"), 405),
        row("a write", RawHttp.post("v1/get", valid).replace("POST", "PUT"), 405),
        row(
            "a web form",
            RawHttp.post("v1/get", valid).replace(Protobuf.MEDIA_TYPE, "text/plain"),
            415),
        row("a body for health", RawHttp.post("health", valid), 413),
        row(
            "a truncated message",
            RawHttp.post("v1/get", Arrays.copyOf(valid, valid.length - 1)),
            400),
        row(
            "a key longer than its message",
            RawHttp.post("v1/get", new byte[] {0x22, -1, -1, -1, -1, 7}),
            400),
        row("no cache", RawHttp.post("v1/get", new byte[0]), 400),
        row(
            "an unknown mode",
            RawHttp.post("v1/get", request().setModeValue(99).build().toByteArray()),
            400),
        row("too many keys", RawHttp.post("v1/get", flood.build().toByteArray()), 400),
        row("a farewell from a stranger", RawHttp.post("v1/leave", valid), 409));
  }

  @ParameterizedTest
  @MethodSource("refused")
  void aMalformedRequestGetsItsStatusAndLoadsNothing(String request, int status)
      throws IOException {
    int loads = ORIGIN.loads();

    assertThat(RawHttp.exchange(PATIENT.url(0), request)).startsWith("HTTP/1.1 " + status);
    assertThat(ORIGIN.loads()).isEqualTo(loads);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aBodyPastTheLimitIsRefusedBeforeItEnds(boolean declared) throws IOException {
    try (Socket socket = RawHttp.connect(PATIENT.url(0))) {
      String head =
          declared
              ? "Content-Length: 99999999999\r\n\r\n"
              : "Transfer-Encoding: chunked\r\n\r\n7000000\r\n";
      socket.getOutputStream().write((POST + head).getBytes(ISO_8859_1));
      socket.getOutputStream().write(new byte[declared ? 0 : 9 << 20]);

      assertThat(new String(socket.getInputStream().readNBytes(12), ISO_8859_1))
          .isEqualTo("HTTP/1.1 413");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "POST /_herdless/v1",
        POST + "Content-Length: 10\r\n\r\nabc",
        "GET /_herdless/health HTTP/1.1\r\n\r\n"
      })
  void aConnectionThatFallsSilentIsClosed(String sent) throws IOException {
    assertThat(RawHttp.exchange(HASTY.url(0), sent)).matches("(?s)|HTTP/1.1 [24]00.*");
  }

  @Test
  void aReaderThatStopsIsServedNoFurtherAndThenDropped() throws IOException {
    Cache<String, String> cache = HASTY.node(0).getCache("test");
    cache.get("key");
    KeysRequest.Builder request = request();
    IntStream.range(0, 2000).forEach(i -> request.addKeys(ByteString.copyFromUtf8("key")));

    byte[] bytes = RawHttp.post("v1/get", request.build().toByteArray()).getBytes(ISO_8859_1);

    try (Socket socket = RawHttp.connect(HASTY.url(0))) {
      socket.getOutputStream().write(bytes);

      // A blank line is no request, and writing it fails once the node has closed its end.
      await()
          .untilAsserted(
              () ->
                  assertThatThrownBy(() -> socket.getOutputStream().write('\n'))
                      .isInstanceOf(IOException.class));
    }
    assertThat(statistics(cache).requestsServed()).isBetween(1L, 100L);
  }

  private static Arguments row(String name, String request, int status) {
    return arguments(Named.of(name, request), status);
  }

  private static KeysRequest.Builder request() {
    return KeysRequest.newBuilder().setCache(WireFormatTest.STRINGS).setMode(Mode.MODE_LOAD);
  }
}
