package io.herdless.internal.jcache;

import io.herdless.Discovery;
import io.herdless.PeerStatistics;
import io.herdless.internal.cache.Groups;
import io.herdless.internal.runtime.NodeLog;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;

/** What a cache manager needs of the node that it stands for. */
public interface Node extends AutoCloseable {
  Groups groups();

  Executor workers();

  NodeLog log();

  /** Starts answering peers. */
  void start();

  Optional<String> self();

  List<String> peers();

  default Optional<Instant> certificateExpiry() {
    return Optional.empty();
  }

  List<PeerStatistics> peerStatistics();

  void setPeers(Collection<String> urls);

  void setDiscovery(Discovery discovery);

  /** Hands the entries over to the peers, while the caches are still open. */
  void leave();

  /** Releases every socket and thread. */
  @Override
  void close();
}
