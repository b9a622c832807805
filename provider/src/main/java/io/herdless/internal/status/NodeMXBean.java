package io.herdless.internal.status;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A node and its peers over JMX. The attributes' and items' names are supported for good. */
public interface NodeMXBean {
  /** Another node, as {@link io.herdless.PeerStatistics} describes it. */
  record Peer(
      String url,
      String state,
      boolean asked,
      double share,
      long requests,
      @Nullable Double latencySeconds,
      @Nullable String lastError,
      @Nullable String disagreement) {}

  /** Null on a single node. */
  @Nullable String getUrl();

  String getState();

  double getShare();

  List<Peer> getPeers();

  long getPeersUp();

  long getPeersLeaving();

  long getPeersDown();

  long getPeersDisagreeing();
}
