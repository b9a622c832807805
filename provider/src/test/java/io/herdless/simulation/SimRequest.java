package io.herdless.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.server.Outlet;
import io.herdless.internal.transport.v1.FieldReader;
import io.herdless.internal.transport.v1.FrameMessage;
import io.herdless.internal.transport.v1.KeysMessage;
import java.io.UncheckedIOException;
import java.net.ProtocolException;
import java.time.Duration;
import java.util.List;

/**
 * A request for keys, in the real bytes of the protocol, with the rules of the real transport: a
 * broken request is sent once more, and silence is counted in ticks.
 */
final class SimRequest {
  private static final int TICKS_PER_TIMEOUT = 4;
  private static final Duration TICK = Scenario.PEER_TIMEOUT.dividedBy(TICKS_PER_TIMEOUT);

  private final SimLink link;
  private final Simulation simulation;
  private final CacheId cache;
  private final Mode mode;
  private List<Flight> flights;
  private Network.Connection connection;
  private EventLoop.Event tick;
  private int tries;
  private int unanswered;
  private int silentTicks;

  SimRequest(SimLink link, CacheId cache, Mode mode, List<Flight> flights) {
    this.link = link;
    this.cache = cache;
    this.mode = mode;
    this.flights = flights;
    simulation = link.simulation;
  }

  void send() {
    if (link.closed || link.health.isDown()) {
      answerAll(link.closed ? "this node is closing" : "it is down");
      return;
    }
    tries++;
    unanswered = flights.size();
    connection = simulation.network.connect(link.self, link.url, this::tryAgain);
    link.requests.add(this);
    if (connection == null) {
      tick = simulation.loop.after(1, link.self.process, () -> fail("it refused the connection"));
      return;
    }
    Network.Connection sent = connection;
    byte[] request = encode();
    simulation.history.add(
        link.self,
        "asks",
        sent.server,
        mode,
        cache.name(),
        flights.stream().map(SimRequest::keyOf).toList());
    sent.atServer.receive(() -> serve(sent, request));
    tickLater();
  }

  void tryAgain() {
    if (!end()) {
      return;
    }
    flights = Flight.unanswered(flights);
    if (tries > 1 && !link.closed) {
      markDown("its connection broke twice");
    } else if (!flights.isEmpty()) {
      send();
    }
  }

  private byte[] encode() {
    Cluster cluster = link.self.cluster;
    KeysMessage.Sender sender =
        new KeysMessage.Sender(
            cluster.self(),
            cluster.ringDigest(),
            (int) TICK.toMillis(),
            cluster.uptime().toMillis());
    List<byte[]> keys = flights.stream().map(Flight::key).toList();
    boolean isPlain = mode.isOffer() && (link.self.isReleased || connection.server.isReleased);
    return new KeysMessage(
            sender, KeysMessage.CacheRef.of(cache), isPlain ? Mode.PLAIN_OFFER : mode, keys)
        .toBytes();
  }

  private void serve(Network.Connection on, byte[] request) {
    try {
      on.server.routes.serve(request, 0, request.length, new Answer(on));
    } catch (ProtocolException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void read(byte[] bytes, byte[] value) {
    FrameMessage frame;
    try {
      frame = FrameMessage.parse(new FieldReader(bytes));
    } catch (ProtocolException e) {
      throw new UncheckedIOException(e);
    }
    silentTicks = 0;
    if (frame.kind() == FrameMessage.WORKING) {
      if (frame.notice() != null) {
        simulation.history.add(
            link.self,
            "hears from",
            connection.server,
            keyOf(flights.get(frame.index())) + ":",
            frame.notice());
      }
      frame.tell(flights.get(frame.index()));
      return;
    }
    Flight flight = flights.get(frame.index());
    Outcome outcome = frame.outcome(value);
    simulation.history.add(
        link.self,
        "hears from",
        connection.server,
        "on its",
        mode,
        keyOf(flight) + ":",
        outcome instanceof Outcome.Found
            ? "found '" + new String(value, UTF_8) + "'"
            : outcome instanceof Outcome.Kept ? "kept" : outcome);
    if (--unanswered == 0) {
      end();
    }
    flight.answer(outcome);
  }

  private void tickLater() {
    tick =
        simulation.loop.after(
            TICK.toNanos(),
            link.self.process,
            () -> {
              if (++silentTicks > TICKS_PER_TIMEOUT) {
                fail("it was silent");
              } else {
                tickLater();
              }
            });
  }

  private void fail(String reason) {
    if (end()) {
      markDown(reason);
    }
  }

  private void markDown(String reason) {
    // A peer that is closing counts as down, although it may still be loading for others.
    if (!link.health.isDown() || !link.wasSuspected) {
      link.wasSuspected = true;
      simulation.ledger.disturb(Ledger.Kind.SUSPICION);
    }
    link.health.failed(reason);
    answerAll(reason);
  }

  /** Tells whether a try was under way. */
  private boolean end() {
    tick.cancel();
    if (connection != null) {
      connection.close();
    }
    return link.requests.remove(this);
  }

  private void answerAll(String reason) {
    flights.forEach(flight -> flight.answer(Outcome.Unserved.because(reason)));
  }

  private static String keyOf(Flight flight) {
    return new String(flight.key(), UTF_8);
  }

  /** The server's end. */
  private final class Answer implements Outlet {
    private final Network.Connection on;
    private boolean over;

    Answer(Network.Connection on) {
      this.on = on;
    }

    @Override
    public void send(byte[] frame, byte[] value) {
      on.atClient.receive(() -> read(frame, value));
    }

    @Override
    public boolean hasRoom() {
      return true;
    }

    @Override
    public void onRoom(Runnable producer) {}

    @Override
    public void flush() {}

    @Override
    public void end() {
      over = true;
    }

    @Override
    public void after(Duration delay, Runnable task) {
      simulation.loop.after(delay.toNanos(), on.server.process, () -> run(task));
    }

    @Override
    public void later(Runnable task) {
      simulation.loop.soon(on.server.process, () -> run(task));
    }

    private void run(Runnable task) {
      on.atServer.run(
          () -> {
            if (!over) {
              task.run();
            }
          });
    }
  }
}
