package io.herdless.internal.status;

import io.herdless.CacheStatistics;
import io.herdless.PeerStatistics;
import io.herdless.PeerStatistics.State;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.runtime.NodeLog.Problem;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One node's view of the fleet at one moment, from which both the JSON and the page are written.
 *
 * @param nodes this node and its peers, sorted by URL
 * @param ownership the answer to "who owns this key?", if that was asked
 */
record Status(
    Instant time,
    String hash,
    int replicas,
    List<Node> nodes,
    List<Cache> caches,
    List<Problem> problems,
    @Nullable Ownership ownership) {

  /**
   * This node or a peer.
   *
   * @param asked whether a request has borne its state out
   * @param latencySeconds null until it has answered a request
   */
  record Node(
      String url,
      boolean self,
      double share,
      State state,
      boolean asked,
      long requests,
      @Nullable Double latencySeconds,
      @Nullable String lastError,
      @Nullable String disagreement) {
    Node borneOut(boolean answered) {
      return new Node(
          url,
          self,
          share,
          state,
          answered || state != State.UP,
          requests,
          latencySeconds,
          lastError,
          disagreement);
    }
  }

  record Cache(String name, String version, CacheStatistics counts) {}

  /** Has either owners, one for each type that the key was read as, or an error. */
  record Ownership(String cache, String key, List<KeyOwner> owners, @Nullable String error) {}

  /**
   * Where one key belongs.
   *
   * @param servedBy whom this node would ask now: another than the owner while that is not up
   */
  record KeyOwner(String keyType, String owner, String servedBy) {}

  Node self() {
    return nodes.stream().filter(Node::self).findFirst().orElseThrow();
  }

  static String nameOf(State state) {
    return state.name().toLowerCase(Locale.ROOT);
  }

  static List<Node> nodesOf(Cluster cluster) {
    Map<String, Double> shares = cluster.shares();
    List<Node> nodes = new ArrayList<>();
    State state = cluster.isLeaving() ? State.LEAVING : State.UP;
    double share = shares.getOrDefault(cluster.self(), 0.0);
    nodes.add(new Node(cluster.self(), true, share, state, true, 0, null, null, null));
    for (PeerStatistics peer : cluster.peerStatistics()) {
      nodes.add(
          new Node(
              peer.url(),
              false,
              shares.getOrDefault(peer.url(), 0.0),
              peer.state(),
              peer.requests() > 0 || peer.lastError().isPresent(),
              peer.requests(),
              peer.requests() == 0 ? null : Units.seconds(peer.latency()),
              peer.lastError().orElse(null),
              peer.disagreement().orElse(null)));
    }
    nodes.sort(Comparator.comparing(Node::url));
    return List.copyOf(nodes);
  }
}
