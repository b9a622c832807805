package io.herdless.internal.status;

import io.herdless.PeerStatistics;
import io.herdless.PeerStatistics.State;
import io.herdless.internal.cluster.Cluster;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads the fleet's state when a JMX client asks for it.
 *
 * @param cluster null on a single node
 */
record NodeBean(@Nullable Cluster cluster) implements NodeMXBean {
  @Override
  public @Nullable String getUrl() {
    return cluster == null ? null : cluster.self();
  }

  @Override
  public String getState() {
    return Status.nameOf(cluster != null && cluster.isLeaving() ? State.LEAVING : State.UP);
  }

  @Override
  public double getShare() {
    return cluster == null ? 1 : cluster.shares().getOrDefault(cluster.self(), 0.0);
  }

  @Override
  public List<Peer> getPeers() {
    return cluster == null
        ? List.of()
        : Status.nodesOf(cluster).stream()
            .filter(node -> !node.self())
            .map(NodeBean::peer)
            .toList();
  }

  @Override
  public long getPeersUp() {
    return count(peer -> peer.state() == State.UP);
  }

  @Override
  public long getPeersLeaving() {
    return count(peer -> peer.state() == State.LEAVING);
  }

  @Override
  public long getPeersDown() {
    return count(peer -> peer.state() == State.DOWN);
  }

  @Override
  public long getPeersDisagreeing() {
    return count(peer -> peer.disagreement().isPresent());
  }

  private long count(Predicate<PeerStatistics> wanted) {
    return cluster == null ? 0 : cluster.peerStatistics().stream().filter(wanted).count();
  }

  private static Peer peer(Status.Node node) {
    return new Peer(
        node.url(),
        Status.nameOf(node.state()),
        node.asked(),
        node.share(),
        node.requests(),
        node.latencySeconds(),
        node.lastError(),
        node.disagreement());
  }
}
