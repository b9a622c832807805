package io.herdless.process;

import static io.herdless.process.ProcessFleet.NO_MIRROR;
import static io.herdless.process.ProcessFleet.PATIENT;
import static io.herdless.process.ProcessFleet.keys;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.CodedOutputStream;
import com.sun.net.httpserver.HttpServer;
import io.herdless.CacheStatistics;
import io.herdless.PeerStatistics;
import io.herdless.testing.RawHttp;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A node that buffered what these tests send it would run out of memory, and exit. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SmallHeapTest {
  private static final int MIB = 1 << 20;

  /** Direct memory has the same limit as the heap. */
  private static final String SMALL_HEAP = "-Xmx40m";

  @RegisterExtension final ProcessFleet fleet = new ProcessFleet();

  @Test
  void valuesOf24MibCrossTheFleet() throws IOException {
    // Room for the stored value, the owner's caller's copy, and little else.
    fleet.start(2, PATIENT, "-Xmx96m", "-Xmn8m", "-XX:MaxDirectMemorySize=16m");
    List<String> keys =
        List.of(
            fleet.keyOwnedBy(0, Origin.sized(24 * MIB)),
            fleet.keyOwnedBy(1, Origin.sized(24 * MIB)));

    for (String key : keys) {
      assertThat(fleet.read(List.of(key)).right()).isEqualTo(2);
    }
    assertThat(fleet.journal().loads()).isEqualTo(keys);
    assertThat(fleet.journal().faults()).isEmpty();
    assertThat(fleet.node(0).count(CacheStatistics::failovers)).isZero();
  }

  @Test
  void aGetAllPastTheLimitOfARequestIsSplit() throws IOException {
    fleet.plan(2, PATIENT, "max-bytes=0", "handover-window=0");
    fleet.list(0, List.of(fleet.url(1)));
    NodeProcess caller = fleet.launch(0);
    fleet.launch(1).awaitReady();

    // 12 MB of keys, all of which the other node owns.
    assertThat(caller.getAll(keys("k".repeat(60_000), 200)).right()).isEqualTo(200);

    assertThat(fleet.journal().calls().size()).isEqualTo(2);
    assertThat(fleet.node(1).count(CacheStatistics::loads)).isEqualTo(200);
  }

  @Test
  void keysAndValuesPastANodesLimitsAreRefusedOnEitherSide() throws IOException {
    fleet.plan(2, PATIENT, NO_MIRROR);
    NodeProcess strict = fleet.launch(0, SMALL_HEAP, "max-key-bytes=1KiB", "max-value-bytes=1MiB");
    NodeProcess lenient = fleet.launch(1);
    lenient.awaitReady();
    String longKey = "k".repeat(2000);

    assertRefused(strict, fleet.keyOwnedBy(1, longKey), "herdless.max-key-bytes is 1024");
    assertThat(strict.count(CacheStatistics::peerFetches)).isZero();
    assertRefused(lenient, fleet.keyOwnedBy(0, longKey), "herdless.max-key-bytes is 1024");
    assertThat(fleet.total(CacheStatistics::loads)).isZero();

    String tooLong = "herdless.max-value-bytes is " + MIB;
    assertRefused(strict, fleet.keyOwnedBy(1, Origin.sized(48 * MIB)), tooLong);
    assertRefused(lenient, fleet.keyOwnedBy(0, Origin.sized(MIB + 1)), tooLong);

    for (int owner = 0; owner < 2; owner++) {
      assertThat(fleet.read(List.of(fleet.keyOwnedBy(owner, Origin.sized(MIB)))).right())
          .isEqualTo(2);
    }
    assertThat(fleet.total(CacheStatistics::failovers)).isZero();
  }

  @Test
  void requestsPastTheLimitAreRefused() throws IOException {
    fleet.start(1, PATIENT, SMALL_HEAP);

    try (RawRequest announced = new RawRequest(fleet.url(0), "Content-Length: " + 1024 * MIB)) {
      assertThat(announced.readStatus()).as("before any of its body is sent").isEqualTo(413);
    }
    try (RawRequest unannounced = new RawRequest(fleet.url(0), "Transfer-Encoding: chunked")) {
      byte[] chunk = new byte[MIB];
      for (int i = 0; i < 100; i++) {
        unannounced.sendChunk(chunk);
      }
      assertThat(unannounced.readStatus()).isEqualTo(413);
    }
    // Two bytes a key on the wire, and ten times that on the heap.
    try (RawRequest manyKeys = RawRequest.repeating(fleet.url(0), "", 3 * MIB)) {
      assertThat(manyKeys.readStatus()).isEqualTo(400);
    }

    // Each is within the limit, but only one at a time is within the node's share for them.
    try (RawRequest first = new RawRequest(fleet.url(0), "Content-Length: " + 6 * MIB)) {
      first.send(new byte[6 * MIB - 1]);
      // Answered only once the node has accepted the first connection and read from it.
      assertThat(RawHttp.exchange(fleet.url(0), RawHttp.get("health"))).startsWith("HTTP/1.1 200");
      for (int i = 0; i < 10; i++) {
        try (RawRequest another = new RawRequest(fleet.url(0), "Content-Length: " + 6 * MIB)) {
          another.send(new byte[6 * MIB - 1]);
          assertThat(another.readStatus()).isEqualTo(429);
        }
      }
      try (RawRequest small = RawRequest.repeating(fleet.url(0), "key", 1)) {
        assertThat(small.readStatus()).isEqualTo(200);
      }
      first.send(new byte[1]);
      assertThat(first.readStatus()).isEqualTo(400);
    }

    try (RawRequest proper = RawRequest.repeating(fleet.url(0), "k".repeat(60_000), 60)) {
      assertThat(proper.readStatus()).isEqualTo(200);
    }
  }

  @Test
  void aPeerThatAnnouncesAnOverlongFrameIsPassedOver() throws IOException {
    fleet.plan(2, PATIENT, SMALL_HEAP, "handover-window=0");
    URI address = URI.create(fleet.url(1));
    HttpServer peer =
        HttpServer.create(new InetSocketAddress(address.getHost(), address.getPort()), 0);
    peer.createContext(
        "/_herdless/v1/get",
        exchange -> {
          exchange.sendResponseHeaders(200, 0);
          try (OutputStream body = exchange.getResponseBody()) {
            CodedOutputStream frame = CodedOutputStream.newInstance(body);
            frame.writeUInt32NoTag(1024 * MIB);
            frame.flush();
          }
        });
    peer.start();
    try {
      NodeProcess node = fleet.launch(0);

      assertThat(node.get(fleet.keyOwnedBy(1, "key")).right()).isOne();

      assertThat(node.peer(fleet.url(1), PeerStatistics::state))
          .isEqualTo(PeerStatistics.State.DOWN);
      assertThat(fleet.log(0)).contains("a frame of " + 1024 * MIB + " bytes");
    } finally {
      peer.stop(0);
    }
  }

  @Test
  void slowReadersAreServedNoFasterThanTheyRead() throws IOException {
    fleet.start(1, PATIENT, SMALL_HEAP);
    NodeProcess node = fleet.node(0);
    // A large value is sent from its own array, and small ones are copied into a buffer.
    String large = Origin.sized(MIB) + "-0";
    String small = Origin.sized(MIB / 32) + "-0";
    assertThat(node.getAll(List.of(large, small)).right()).isEqualTo(2);

    List<RawRequest> readers = new ArrayList<>();
    try {
      for (int i = 0; i < 8; i++) {
        readers.add(RawRequest.repeating(fleet.url(0), large, 128));
        readers.add(RawRequest.repeating(fleet.url(0), small, 128 * 32));
      }
      for (RawRequest reader : readers) {
        assertThat(reader.readStatus()).isEqualTo(200);
      }

      assertThat(readers.get(0).drain()).isGreaterThan(128L * MIB);
      assertThat(readers.get(1).drain()).isGreaterThan(128L * MIB);

      // The other fourteen have got only what their sockets hold.
      assertThat(node.count(CacheStatistics::requestsServed)).isLessThan(8 * (128 + 128 * 32) / 2);
      assertThat(node.get("key").right()).isOne();
    } finally {
      for (RawRequest reader : readers) {
        reader.close();
      }
    }
  }

  private void assertRefused(NodeProcess caller, String key, String reason) throws IOException {
    fleet.journal().clear();
    assertThat(caller.get(key).right()).isZero();
    assertThat(fleet.journal().faults())
        .singleElement()
        .asString()
        .startsWith("javax.cache.CacheException")
        .contains(reason);
  }
}
