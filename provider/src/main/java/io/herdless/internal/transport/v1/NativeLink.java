package io.herdless.internal.transport.v1;

import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.cluster.Link;
import io.herdless.internal.group.CacheId;
import io.herdless.internal.group.Flight;
import io.herdless.internal.group.Mode;
import io.herdless.internal.transport.client.BodyReader;
import io.herdless.internal.transport.client.Endpoint;
import io.herdless.internal.transport.client.PeerCall;
import io.herdless.internal.transport.client.Rebuff;
import io.herdless.internal.transport.v1.KeysMessage.CacheRef;
import io.herdless.internal.transport.v1.KeysMessage.Sender;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import okhttp3.HttpUrl;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** Asks one peer in the native protocol. */
public final class NativeLink implements Link {
  private static final int KEEP_ALIVES_PER_TIMEOUT = 4;

  /** Caches that were closed leave their lanes behind. A busy lane works on outside the map. */
  private static final int MAX_LANES = 4096;

  private record LaneName(CacheId cache, Mode mode) {}

  private final Endpoint endpoint;
  private final Cluster cluster;
  private final HttpUrl getUrl;
  private final Distance distance = new Distance();
  private final Map<LaneName, Lane> lanes = new ConcurrentHashMap<>();

  public NativeLink(Endpoint endpoint, Cluster cluster) {
    this.endpoint = endpoint;
    this.cluster = cluster;
    getUrl = endpoint.connections().url(Wire.GET);
  }

  @Override
  public void ask(
      CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock) {
    if (endpoint.turnsAway(flights)) {
      return;
    }
    if (mode == Mode.LOAD_ALL) {
      askTogether(CacheRef.of(cache), flights);
      return;
    }
    LaneName name = new LaneName(cache, mode);
    Lane lane = lanes.get(name);
    if (lane == null) {
      if (lanes.size() >= MAX_LANES) {
        lanes.clear();
      }
      CacheRef ref = CacheRef.of(cache);
      lane =
          lanes.computeIfAbsent(
              name, unused -> new Lane(endpoint, distance, batch -> exchange(ref, mode, batch)));
    }
    // A silent peer holds the sending thread for the whole peer timeout.
    lane.ask(flights, mayBlock && patience.compareTo(endpoint.options().peerTimeout()) > 0);
  }

  /**
   * A bulk load shares its request with no other, since one request is one call of the loader. If
   * it needs several, they go in turn, so that it does not overload the peer by itself.
   */
  private void askTogether(CacheRef cache, List<Flight> flights) {
    Queue<Flight> left = new ArrayDeque<>(flights);
    Runnable send =
        () -> {
          while (!left.isEmpty()) {
            exchange(cache, Mode.LOAD_ALL, Lane.takeBatch(left)).finish();
          }
        };
    if (!endpoint.inBackground(() -> Flight.failIfThrown(flights, send))) {
      Endpoint.answerAll(flights, endpoint.noThread());
    }
  }

  private Exchange exchange(CacheRef cache, Mode mode, List<Flight> batch) {
    return new Exchange(endpoint, distance, getUrl, open -> request(cache, mode, open), batch);
  }

  private byte[] request(CacheRef cache, Mode mode, List<Flight> flights) {
    List<byte[]> keys = new ArrayList<>(flights.size());
    boolean traced = false;
    for (Flight flight : flights) {
      keys.add(flight.key());
      traced |= !flight.trace().isEmpty();
    }
    return new KeysMessage(
            sender(),
            cache,
            mode,
            keys,
            traced ? flights.stream().map(Flight::trace).toList() : List.of())
        .toBytes();
  }

  @Override
  public byte @Nullable [] report() throws IOException {
    try (PeerCall call = endpoint.newCall(endpoint.options().peerTimeout())) {
      Response head =
          call.sendReliably(
              endpoint.connections().request(endpoint.connections().url(Wire.REPORT)), null);
      BodyReader body = call.reader(head);
      if (head.code() == 200) {
        return body.readAtMost(Wire.MAX_RING_BYTES);
      }
      Rebuff rebuff = Rebuff.of(head, body);
      if (head.code() == 404 || head.code() == 429 || head.code() == 500) {
        return null;
      }
      throw new IOException(rebuff.explain());
    }
  }

  @Override
  public void announceArrival() {
    try {
      var unused = probe(ringRequest().header(Wire.ARRIVED, cluster.self()));
    } catch (IOException notThereYet) {
      // It will announce its own arrival.
    }
  }

  @Override
  public Probe probe() throws IOException {
    return probe(ringRequest());
  }

  private Request.Builder ringRequest() {
    return endpoint.connections().request(endpoint.connections().url(Wire.RING));
  }

  private Probe probe(Request.Builder request) throws IOException {
    try (PeerCall call = endpoint.newProbe()) {
      Response head = call.sendReliably(request, null);
      BodyReader body = call.reader(head);
      if (head.code() == 409) {
        return new Probe(true, null);
      }
      if (head.code() != 200) {
        throw new IOException(Endpoint.refusal(head, body));
      }
      byte[] ring = body.readAtMost(Wire.MAX_RING_BYTES);
      return new Probe(false, RingMessage.parse(new FieldReader(ring)));
    }
  }

  @Override
  public void announceLeaving(Duration timeout) throws IOException {
    leave(null, List.of(), timeout);
  }

  @Override
  public Receipt offer(CacheId cache, List<byte[]> keys, Duration timeout) throws IOException {
    return leave(CacheRef.of(cache), keys, timeout);
  }

  private Receipt leave(@Nullable CacheRef cache, List<byte[]> keys, Duration timeout)
      throws IOException {
    byte[] request = new KeysMessage(sender(), cache, null, keys).toBytes();
    try (PeerCall call = endpoint.newCall(timeout)) {
      Response head =
          call.sendReliably(
              endpoint.connections().request(endpoint.connections().url(Wire.LEAVE)), request);
      return switch (head.code()) {
        case 200 -> Receipt.TAKEN;
        case 507 -> Receipt.FULL;
        case 409 -> Receipt.DECLINED;
        default -> throw new IOException(Endpoint.refusal(head, call.reader(head)));
      };
    }
  }

  private Sender sender() {
    long keepAlive = endpoint.options().peerTimeout().toMillis() / KEEP_ALIVES_PER_TIMEOUT;
    return new Sender(
        cluster.self(),
        cluster.ringDigest(),
        (int) Math.min(keepAlive, Integer.MAX_VALUE),
        cluster.uptime().toMillis());
  }

  @Override
  public void closeIdleConnections() {
    endpoint.connections().closeIdle();
  }

  @Override
  public void close() {
    endpoint.connections().close();
  }
}
