package io.herdless.internal.load;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.peer.Fleet;
import io.herdless.internal.peer.Peer;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One key's way along the ring, to the first node that can serve it. This node is the last. */
final class Walk {
  /** After this many, the odd one out is this node, and asking on would load the key everywhere. */
  private static final int MOST_UNDECODABLE = 2;

  private Fleet.@Nullable Route route;
  private @Nullable Peer peer;
  private Set<Peer> undecodable = Set.of();

  /** The node to ask, or null for this one. */
  @Nullable Peer peer() {
    return peer;
  }

  boolean isFailover() {
    return route != null && route.isFailover();
  }

  void begin(Fleet fleet, byte[] key) {
    route = fleet.route(key);
    passOver();
  }

  void passOver() {
    do {
      peer = undecodable.size() < MOST_UNDECODABLE ? requireNonNull(route).next() : null;
    } while (peer != null && undecodable.contains(peer));
  }

  void skipToThisNode() {
    peer = null;
  }

  /** The peers that have sent a value which this node cannot decode. */
  Set<Peer> undecodable() {
    return undecodable;
  }

  /** Leaves such peers out from now on, and tells whether that has moved it on. */
  boolean avoid(Set<Peer> peers) {
    if (peers.isEmpty()) {
      return false;
    }
    undecodable = new HashSet<>(undecodable);
    undecodable.addAll(peers);
    boolean moves = peer != null && undecodable.contains(peer);
    if (moves) {
      passOver();
    }
    return moves;
  }
}
