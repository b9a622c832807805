package io.herdless.internal.transport.v1.asking;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.cluster.Link;
import io.herdless.internal.cluster.Link.Receipt;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.transport.client.BodyReader;
import io.herdless.internal.transport.client.Endpoint;
import io.herdless.internal.transport.client.ErrorResponse;
import io.herdless.internal.transport.client.PeerCall;
import io.herdless.internal.transport.v1.FieldReader;
import io.herdless.internal.transport.v1.KeysMessage;
import io.herdless.internal.transport.v1.KeysMessage.CacheRef;
import io.herdless.internal.transport.v1.KeysMessage.Sender;
import io.herdless.internal.transport.v1.RingMessage;
import io.herdless.internal.transport.v1.Wire;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** Asks one peer in the native protocol. */
public final class NativeLink implements Link {
  private static final int KEEP_ALIVES_PER_TIMEOUT = 4;

  /** Caches that were closed leave their lanes behind. A busy lane works on outside the map. */
  private static final int MAX_LANES = 4096;

  private final Endpoint endpoint;
  private final Cluster cluster;
  private final Carrier carrier;
  private final Supplier<Sender> sender = this::sender;
  private final Map<Mode, Map<CacheId, Lane>> lanes = new EnumMap<>(Mode.class);

  public NativeLink(Endpoint endpoint, Cluster cluster) {
    this.endpoint = endpoint;
    this.cluster = cluster;
    carrier = new Carrier(endpoint);
    for (Mode mode : Mode.values()) {
      lanes.put(mode, new ConcurrentHashMap<>());
    }
  }

  @Override
  public void ask(
      CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock) {
    if (endpoint.turnsAway(flights)) {
      return;
    }
    if (mode == Mode.LOAD_ALL) {
      askTogether(new Question(cache, mode, sender), flights);
      return;
    }
    // A silent peer holds the sending thread for the whole peer timeout.
    lane(cache, mode)
        .ask(flights, mayBlock && patience.compareTo(endpoint.options().peerTimeout()) > 0);
  }

  private Lane lane(CacheId cache, Mode mode) {
    Map<CacheId, Lane> byCache = requireNonNull(lanes.get(mode));
    Lane lane = byCache.get(cache);
    if (lane != null) {
      return lane;
    }
    if (byCache.size() >= MAX_LANES) {
      byCache.clear();
    }
    Lane fresh = new Lane(carrier, new Question(cache, mode, sender));
    return requireNonNullElse(byCache.putIfAbsent(cache, fresh), fresh);
  }

  /**
   * A bulk load shares its request with no other, since one request is one call of the loader. If
   * it needs several, they go in turn, so that it does not overload the peer by itself.
   */
  private void askTogether(Question question, List<Flight> flights) {
    Runnable send =
        () -> {
          Queue<Flight> left = new ArrayDeque<>(flights);
          while (!left.isEmpty()) {
            List<Flight> batch = Lane.takeBatch(left, Wire.MAX_BATCH_BYTES);
            if (!left.isEmpty() || !carrier.sendOnLine(question, batch, null, Role.WORKER)) {
              carrier.exchange(question, batch).finish();
            }
          }
        };
    if (!endpoint.inBackground(() -> Flight.failIfThrown(flights, send))) {
      Flight.answerAll(flights, endpoint.noThread());
    }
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
      ErrorResponse error = ErrorResponse.of(head, body);
      if (head.code() == 404 || head.code() == 429 || head.code() == 500) {
        return null;
      }
      throw new IOException(error.explain());
    }
  }

  @Override
  public void announceArrival() {
    try {
      var unused = probe(ringRequest().header(Wire.ARRIVED, cluster.self()));
      carrier.dialer.dialNow();
    } catch (IOException notThereYet) {
      // It will announce its own arrival.
    }
  }

  @Override
  public void peerArrived() {
    carrier.dialer.redial();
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
    carrier.dialer.hangUp();
    endpoint.connections().closeIdle();
  }

  @Override
  public void close() {
    endpoint.connections().close();
  }
}
