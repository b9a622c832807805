package io.herdless.internal.transport.groupcache;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.cluster.Link;
import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.Protobuf;
import io.herdless.internal.transport.client.BodyReader;
import io.herdless.internal.transport.client.Endpoint;
import io.herdless.internal.transport.client.PeerCall;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/**
 * Asks one peer in Go groupcache's protocol, with one GET for each key.
 *
 * <p>That protocol is silent during a load. To tell slow from dead, a request that has been quiet
 * for a while has the peer probed on the side, and takes that answer as its own sign of life.
 *
 * <p>A Go node forwards a key that it does not own, with no timeout. It cannot stand in for an
 * owner that is frozen, so only Herdless nodes are asked to stand in.
 */
public final class GroupcacheLink implements Link {
  private static final int REQUESTS_PER_BULK = 16;

  private final Endpoint endpoint;
  private final Predicate<byte[]> owns;
  private final AtomicBoolean probing = new AtomicBoolean();
  private volatile long lastSignOfLife = System.nanoTime() - Long.MAX_VALUE / 2;

  public GroupcacheLink(Endpoint endpoint, Predicate<byte[]> owns) {
    this.endpoint = endpoint;
    this.owns = owns;
  }

  @Override
  public void ask(
      CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock) {
    if (!mode.loads()) {
      // Any request would make the peer load.
      Flight.answerAll(flights, new Outcome.NotHeld(true, false));
      return;
    }
    // Callers may join the flight for one timeout, and then wait for another.
    long deadline = System.nanoTime() + 2 * patience.toNanos();
    Queue<Flight> left = new ConcurrentLinkedQueue<>(flights);
    boolean started = false;
    for (int i = 0; i < Math.min(flights.size(), REQUESTS_PER_BULK); i++) {
      started |=
          endpoint.inBackground(
              () -> {
                for (Flight flight = left.poll(); flight != null; flight = left.poll()) {
                  get(cache, flight, deadline);
                }
              });
    }
    if (!started) {
      Flight.answerAll(flights, endpoint.noThread());
    }
  }

  private void get(CacheId cache, Flight flight, long deadline) {
    Flight.failIfThrown(List.of(flight), () -> new Get(cache, flight, deadline).run());
  }

  /** Asks for the bare base path, which every groupcache server finds malformed at once. */
  @Override
  public Probe probe() throws IOException {
    try (PeerCall call = endpoint.newProbe()) {
      Response head =
          call.sendReliably(endpoint.connections().request(endpoint.connections().url("")), null);
      if (head.code() != 400) {
        throw new IOException(Endpoint.refusal(head, call.reader(head)));
      }
      return new Probe(false, null);
    }
  }

  /** The protocol has no way to say so. */
  @Override
  public void announceLeaving(Duration timeout) {}

  @Override
  public Receipt offer(CacheId cache, List<byte[]> keys, Duration timeout) {
    return Receipt.DECLINED;
  }

  @Override
  public void closeIdleConnections() {
    endpoint.connections().closeIdle();
  }

  @Override
  public void close() {
    endpoint.connections().close();
  }

  private void probeOnTheSide() {
    if (probing.compareAndSet(false, true) && !endpoint.inBackground(this::probeForSignOfLife)) {
      probing.set(false);
    }
  }

  private void probeForSignOfLife() {
    try {
      probe();
      lastSignOfLife = System.nanoTime();
    } catch (IOException silent) {
      // The quiet request goes on to its timeout, and marks the peer down.
    } finally {
      probing.set(false);
    }
  }

  private final class Get {
    private final CacheId cache;
    private final Flight flight;
    private final long deadline;
    private final PeerCall call;

    Get(CacheId cache, Flight flight, long deadline) {
      this.cache = cache;
      this.flight = flight;
      this.deadline = deadline;
      call = new PeerCall(endpoint.connections(), endpoint.options().peerTimeout(), this::onQuiet);
    }

    void run() {
      try (call) {
        byte[] key = flight.key();
        String path = GroupcachePath.encode(GroupcachePath.groupOf(cache), key, owns.test(key));
        if (path == null) {
          flight.answer(Outcome.Unserved.because("the key is too long for a groupcache URL"));
          return;
        }
        while (!gaveUp() && !endpoint.turnsAway(List.of(flight))) {
          try {
            send(path);
          } catch (IOException e) {
            if (!flight.isAnswered() && !call.prepareRetry()) {
              endpoint.peerFailed(List.of(flight), call.explain(e));
            }
          }
        }
      } catch (RuntimeException | Error e) {
        flight.answer(new Outcome.Failed("", "the owner's answer could not be read: " + e, e));
      }
    }

    private boolean gaveUp() {
      if (System.nanoTime() - deadline > 0) {
        flight.answer(
            Outcome.Failed.because("the owner sent no value within twice the load-timeout"));
      }
      return flight.isAnswered();
    }

    private void onQuiet() {
      if (gaveUp()) {
        call.abort();
      } else if (System.nanoTime() - lastSignOfLife
          < endpoint.options().peerTimeout().toNanos() / 4) {
        call.progress();
      } else {
        probeOnTheSide();
      }
    }

    private void send(String path) throws IOException {
      Request.Builder request =
          endpoint
              .connections()
              .request(endpoint.connections().url(path))
              .header(GroupcacheWire.FORMAT_HEADER, GroupcacheWire.formatOf(cache));
      long start = System.nanoTime();
      Response head = call.send(request, null);
      BodyReader body = call.reader(head);
      String said = head.header(GroupcacheWire.OUTCOME_HEADER);
      if (head.code() == 401 || head.code() == 403 || head.code() > 500) {
        endpoint.peerFailed(List.of(flight), Endpoint.refusal(head, body));
        return;
      }
      endpoint.health().answered(System.nanoTime() - start);
      flight.answer(
          switch (head.code()) {
            // An application's own handler may answer any path, and its empty page is no value.
            case 200 ->
                Protobuf.MEDIA_TYPE.equals(head.header("Content-Type"))
                    ? GroupcacheWire.readValue(
                        body, endpoint.options().limits(), GroupcacheWire.LOADED.equals(said))
                    : Outcome.Unserved.because(
                        "its answer is not groupcache's, so check herdless.base-path");
            case 400 ->
                Outcome.Unserved.because(
                    GroupcachePath.isHerdlessOnly(path)
                        ? "a Go node is asked only for keys that it owns, and for none that has a space or is . or .."
                        : "it found the request malformed or too long");
            case 404 ->
                Outcome.Unserved.because("it has no group of that name, or another base path");
            case 409 -> Outcome.Unserved.because(body.readText());
            case 500 ->
                GroupcacheWire.ABSENT.equals(said)
                    ? new Outcome.Found(Held.ABSENT, true)
                    : new Outcome.Failed(errorClass(head, said), body.readText(), null);
            // Go's ServeMux redirects a key such as a//b to another key.
            default -> Outcome.Unserved.because("it answered " + head.code() + " for the key");
          });
    }

    private static String errorClass(Response head, @Nullable String said) {
      String named = head.header(GroupcacheWire.ERROR_HEADER);
      byte[] name = named == null ? null : GroupcachePath.unescape(named);
      if (name != null) {
        return new String(name, UTF_8);
      }
      return GroupcacheWire.REFUSED.equals(said) ? "" : "groupcache error";
    }
  }
}
