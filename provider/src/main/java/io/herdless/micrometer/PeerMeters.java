package io.herdless.micrometer;

import io.herdless.PeerStatistics;
import io.herdless.PeerStatistics.State;
import java.util.Collection;
import java.util.Locale;
import java.util.function.Supplier;

/** The meters of a node's peers. Their names and tags are supported for good. */
final class PeerMeters {
  private PeerMeters() {}

  static Meters ofFleet(Supplier<Collection<PeerStatistics>> peers, Meters meters) {
    for (State state : State.values()) {
      tagged(meters, state)
          .gauge(
              "herdless.peers",
              null,
              "The other nodes on the ring",
              () -> (double) peers.get().stream().filter(peer -> peer.state() == state).count());
    }
    return meters;
  }

  static Meters ofPeer(Supplier<PeerStatistics> peer, Meters meters) {
    for (State state : State.values()) {
      tagged(meters, state)
          .gauge(
              "herdless.peer.state",
              null,
              "1 for the state that the peer is in",
              () -> peer.get().state() == state ? 1 : 0);
    }
    meters.gauge(
        "herdless.peer.disagrees",
        null,
        "1 while the peer's ring differs from this node's",
        () -> peer.get().disagreement().isPresent() ? 1 : 0);
    meters.counter(
        "herdless.peer.requests",
        null,
        "Requests that the peer has answered",
        () -> (double) peer.get().requests());
    meters.timeGauge(
        "herdless.peer.latency",
        "The recent average time to the start of the peer's answers",
        () -> peer.get().requests() == 0 ? Double.NaN : (double) peer.get().latency().toNanos());
    return meters;
  }

  private static Meters tagged(Meters meters, State state) {
    return meters.tagged("state", state.name().toLowerCase(Locale.ROOT));
  }
}
