package io.herdless.internal.node;

import io.herdless.Discovery;
import io.herdless.PeerStatistics;
import io.herdless.internal.cache.Groups;
import io.herdless.internal.peer.Alone;
import io.herdless.internal.settings.NodeSettings;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** A node with no {@code herdless.self}. It opens no socket, and loads no networking class. */
final class SingleNode extends BaseNode {
  private final Groups groups;

  SingleNode(NodeSettings settings, ClassLoader classLoader) {
    super(settings, classLoader);
    groups = new Groups(Alone.FLEET, limits, budget, threads, log);
  }

  @Override
  public Groups groups() {
    return groups;
  }

  @Override
  public void start() {
    beans.publish(groups, null);
    log.info(
        "Herdless started as a single node, since herdless.self is not set; " + describeCaches());
  }

  @Override
  public Optional<String> self() {
    return Optional.empty();
  }

  @Override
  public List<String> peers() {
    return List.of();
  }

  @Override
  public List<PeerStatistics> peerStatistics() {
    return List.of();
  }

  @Override
  public void setPeers(Collection<String> urls) {
    throw cannotJoin();
  }

  @Override
  public void setDiscovery(Discovery discovery) {
    throw cannotJoin();
  }

  /** There is no one to hand over to. */
  @Override
  public void leave() {}

  @Override
  public void close() {
    try (beans) {
      threads.close();
    }
  }

  private static IllegalStateException cannotJoin() {
    return new IllegalStateException(
        "This manager is a single node. Set herdless.self so that it can have peers.");
  }
}
