package io.herdless.internal.transport.client;

import io.herdless.internal.cluster.Link;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.transport.TransportOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import okhttp3.Response;

/** What the requests to one peer have in common, in either protocol. */
public record Endpoint(
    PeerConnections connections, Link.Health health, TransportOptions options, Executor workers) {
  private static final Duration LONGEST_PROBE = Duration.ofSeconds(2);
  private static final Outcome CLOSING = Outcome.Unserved.because("this node is closing");

  public PeerCall newCall(Duration timeout) {
    return new PeerCall(connections, timeout, null);
  }

  /** A probe is short whatever the peer timeout, so that a peer's return is seen soon. */
  public PeerCall newProbe() {
    return newCall(
        options.peerTimeout().compareTo(LONGEST_PROBE) < 0 ? options.peerTimeout() : LONGEST_PROBE);
  }

  /** Answers the flights at once if it is no use sending them, and tells whether it did. */
  public boolean turnsAway(List<Flight> flights) {
    boolean hopeless = connections.isClosed() || health.isDown();
    if (hopeless) {
      Flight.answerAll(
          flights, connections.isClosed() ? CLOSING : Outcome.Unserved.because("it is down"));
    }
    return hopeless;
  }

  /** Marks the peer down before any caller moves on, so that none of them asks it again. */
  public void peerFailed(List<Flight> flights, String reason) {
    if (connections.isClosed()) {
      Flight.answerAll(flights, CLOSING);
    } else {
      health.failed(reason);
      Flight.answerAll(flights, Outcome.Unserved.because(reason));
    }
  }

  /** Runs a task on another thread, and tells whether there was one. */
  public boolean inBackground(Runnable task) {
    try {
      workers.execute(task);
      return true;
    } catch (RuntimeException | Error e) {
      return false;
    }
  }

  /** The outcome of a flight that no thread could be found to ask. */
  public Outcome noThread() {
    return connections.isClosed()
        ? CLOSING
        : Outcome.Failed.because("no thread could be started to ask the owner");
  }

  /** Explains a status that says that the peer will take no request from this node. */
  public static String refusal(Response head, BodyReader body) throws IOException {
    ErrorResponse error = ErrorResponse.of(head, body);
    return error.explain()
        + (error.isFromNode() || head.code() != 404
            ? ""
            : "; check herdless.protocol and herdless.base-path on both");
  }
}
