package io.herdless.internal.transport.v1;

import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.herdless.internal.proto.Frame;
import io.herdless.internal.proto.KeysRequest;
import io.herdless.internal.proto.Kind;
import io.herdless.internal.proto.Mode;
import io.herdless.internal.transport.Framing;
import io.herdless.testing.LogCapture;
import io.herdless.testing.RawHttp;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The server's end of a line, byte by byte. */
class LineServerTest {
  private static final int HUGE = 48 << 20;

  private final CountDownLatch release = new CountDownLatch(1);
  private final TestOrigin<String, String> origin =
      new TestOrigin<>(
          key -> {
            if (key.startsWith("slow")) {
              release.await();
            }
            return key.equals("huge")
                ? "x".repeat(HUGE)
                : key.equals("large") ? "x".repeat(1 << 20) : key + key;
          });

  @AutoClose
  private final TestFleet fleet = TestFleet.plan(1, "max-bytes=256MB", "load-timeout=10m");

  @Test
  void theBytesAreThoseOfTheManual() throws IOException {
    start().get("b");
    try (RawLine line = new RawLine()) {
      line.send(7, request("a", "b").setMode(Mode.MODE_CONTAINS));

      assertThat(HexFormat.of().formatHex(line.in.readNBytes(16)))
          .isEqualTo("00000007020805" + "000000070408011001");
    }
  }

  @Test
  void requestsMayArriveInPiecesOfAnySize() throws IOException {
    start();
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    Random random = new Random(1);
    Map<Integer, String> expected = new HashMap<>();
    for (int number = -100; number < 100; number++) {
      String key = number + "k".repeat(random.nextInt(1 << random.nextInt(13)));
      all.write(message(number, request(key)));
      expected.put(number, key + key);
    }
    try (RawLine line = new RawLine()) {
      byte[] bytes = all.toByteArray();
      for (int at = 0, count; at < bytes.length; at += count) {
        count = Math.min(1 + random.nextInt(1 << random.nextInt(13)), bytes.length - at);
        line.socket.getOutputStream().write(bytes, at, count);
      }

      Map<Integer, String> answers = new HashMap<>();
      while (answers.size() < expected.size()) {
        Answer answer = line.nextAnswer();
        answers.put(answer.number, answer.value);
      }
      assertThat(answers).isEqualTo(expected);
    }
  }

  @Test
  void aLoaderThatHasBeenQuickAndThenHangsHoldsUpNoOtherKeyOfTheRequest() throws IOException {
    Cache<String, String> cache = start();
    TestFleet.keys(200).forEach(cache::get);
    try (RawLine line = new RawLine()) {
      line.send(1, request("slow-1", "slow-2", "quick"));

      assertThat(line.nextAnswer().value).isEqualTo("quickquick");
      release.countDown();
      assertThat(List.of(line.nextAnswer().value, line.nextAnswer().value))
          .containsExactlyInAnyOrder("slow-1slow-1", "slow-2slow-2");
    }
  }

  @Test
  void aHitOvertakesALargeValue() throws IOException {
    Cache<String, String> cache = start();
    List.of("huge", "a").forEach(cache::get);
    try (RawLine line = new RawLine()) {
      line.send(1, request("huge"));
      assertThat(line.nextAnswer().frame.getValueLength()).isEqualTo(HUGE);
      line.send(2, request("a"));

      int slices = 0;
      for (; line.in.readInt() == 1; slices++) {
        line.in.skipNBytes(Framing.SLICE);
      }
      assertThat(Frame.parseDelimitedFrom(line.in).getValueLength()).isEqualTo(2);
      assertThat(slices).isLessThan(HUGE / Framing.SLICE);
    }
  }

  @Test
  void aRefusalIsEachKeysAnswerAndTheLineGoesOn() throws IOException {
    start();
    try (RawLine line = new RawLine()) {
      line.send(1, request("a", "b").setCache(WireFormatTest.STRINGS.toBuilder().setName("other")));
      line.send(2, request("a").setModeValue(99));
      line.send(3, request("a"));

      for (String reason :
          List.of("no cache of that name", "no cache of that name", "a mode that it knows")) {
        Frame frame = line.nextAnswer().frame;
        assertThat(frame.getKind()).isEqualTo(Kind.KIND_CANNOT_SERVE);
        assertThat(frame.getErrorMessage()).endsWith(reason);
      }
      assertThat(line.nextAnswer().value).isEqualTo("aa");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0000000100010001, at most 65536 bytes",
    "00000001ffffffff, at most 65536 bytes",
    "00000001000000022205, past the end of its message"
  })
  void aMalformedRequestClosesTheLineAndIsLogged(String hex, String reason) throws IOException {
    start();
    try (LogCapture log = new LogCapture();
        RawLine line = new RawLine()) {
      line.socket.getOutputStream().write(HexFormat.of().parseHex(hex));

      assertThat(RawHttp.readUntilClosed(line.socket)).isEmpty();
      await()
          .untilAsserted(
              () -> assertThat(log.warnings()).singleElement().asString().contains(reason));
    }
  }

  @Test
  void soDoMoreOpenRequestsThanTheLimit() throws IOException {
    Cache<String, String> cache = start();
    KeysRequest.Builder request = request("slow" + "w".repeat(4000));
    int fit = Framing.MAX_OPEN_WEIGHT / Framing.weight(request.build().getSerializedSize());
    try (RawLine line = new RawLine()) {
      for (int number = 0; number <= fit; number++) {
        line.send(number, request);
      }

      var unused = RawHttp.readUntilClosed(line.socket);
      assertThat(statistics(cache).requestsServed()).isEqualTo(fit);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "000000", "0000000100000009ab"})
  void aLineThatFallsSilentIsClosed(String hex) throws IOException {
    start("peer-timeout=100ms");
    try (RawLine line = new RawLine()) {
      line.socket.getOutputStream().write(HexFormat.of().parseHex(hex));

      assertThat(RawHttp.readUntilClosed(line.socket)).isEmpty();
    }
  }

  @Test
  void aReaderThatStopsIsServedNoFurtherAndThenDropped() throws IOException {
    Cache<String, String> cache = start("peer-timeout=100ms");
    cache.get("large");
    try (RawLine line = new RawLine()) {
      line.send(1, request(Collections.nCopies(2000, "large").toArray(String[]::new)));

      await()
          .untilAsserted(
              () ->
                  assertThatThrownBy(() -> line.send(2, request()))
                      .isInstanceOf(IOException.class));
    }
    assertThat(statistics(cache).requestsServed()).isBetween(1L, 100L);
  }

  @Test
  void aLineNeedsTheUpgradeAndASecretThatIsStillGood(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("secret"), "old");
    start("secret-file=" + file, "refresh-interval=20ms");
    assertThat(RawHttp.exchange(fleet.url(0), RawHttp.get(Wire.LINE, "Authorization: Bearer old")))
        .startsWith("HTTP/1.1 426");
    assertThat(RawHttp.exchange(fleet.url(0), RawHttp.get(Wire.LINE, "Upgrade: herdless-line")))
        .startsWith("HTTP/1.1 401");
    try (RawLine line = new RawLine("Authorization: Bearer old")) {
      line.send(1, request("a"));
      assertThat(line.nextAnswer().value).isEqualTo("aa");

      Files.move(
          Files.writeString(folder.resolve("draft"), "new"), file, StandardCopyOption.ATOMIC_MOVE);
      await()
          .until(
              () ->
                  RawHttp.exchange(
                          fleet.url(0), RawHttp.get(Wire.RING, "Authorization: Bearer new"))
                      .startsWith("HTTP/1.1 200"));
      line.send(2, request("b"));

      assertThat(RawHttp.readUntilClosed(line.socket)).isEmpty();
      assertThat(origin.loaded()).containsExactly("a");
    }
  }

  private Cache<String, String> start(String... properties) {
    return TestFleet.cache(fleet.startNode(0, properties), origin);
  }

  private static KeysRequest.Builder request(String... keys) {
    return KeysRequest.newBuilder()
        .setCache(WireFormatTest.STRINGS)
        .setMode(Mode.MODE_LOAD)
        .addAllKeys(Stream.of(keys).map(ByteString::copyFromUtf8).toList());
  }

  private static byte[] message(int number, KeysRequest.Builder request) {
    byte[] bytes = request.build().toByteArray();
    return ByteBuffer.allocate(8 + bytes.length)
        .putInt(number)
        .putInt(bytes.length)
        .put(bytes)
        .array();
  }

  /** A large value is left for its slices. */
  private record Answer(int number, Frame frame, String value) {}

  private final class RawLine implements AutoCloseable {
    final Socket socket = RawHttp.connect(fleet.url(0));
    final DataInputStream in = new DataInputStream(socket.getInputStream());

    RawLine(String... headers) throws IOException {
      socket.setTcpNoDelay(true);
      String[] all =
          Stream.concat(Stream.of("Upgrade: herdless-line"), Stream.of(headers))
              .toArray(String[]::new);
      socket
          .getOutputStream()
          .write(RawHttp.get(Wire.LINE, all).replace("close", "upgrade").getBytes(ISO_8859_1));
      StringBuilder head = new StringBuilder();
      while (head.indexOf("\r\n\r\n") < 0) {
        head.append((char) in.readByte());
      }
      assertThat(head).startsWith("HTTP/1.1 101");
    }

    void send(int number, KeysRequest.Builder request) throws IOException {
      socket.getOutputStream().write(message(number, request));
    }

    /** Skips the frames that only say that the node is working. */
    Answer nextAnswer() throws IOException {
      while (true) {
        int number = in.readInt();
        Frame frame = Frame.parseDelimitedFrom(in);
        if (frame.getKind() != Kind.KIND_WORKING) {
          int length = frame.getValueLength() < Framing.LARGE ? frame.getValueLength() : 0;
          return new Answer(number, frame, new String(in.readNBytes(length), UTF_8));
        }
      }
    }

    @Override
    public void close() throws IOException {
      socket.close();
    }
  }
}
