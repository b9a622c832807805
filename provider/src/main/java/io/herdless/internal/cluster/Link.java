package io.herdless.internal.cluster;

import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Peer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The connections to one peer, as the cluster needs them of a transport. */
public interface Link extends AutoCloseable {
  /** Makes links, which connect only when first used. */
  interface Factory {
    Link open(String url, Health health);
  }

  /** Where a link reports how its peer is doing. */
  interface Health {
    boolean isDown();

    void answered(long nanos);

    /** The peer cannot be reached, or does not let this node in. */
    void failed(String reason);
  }

  /**
   * A peer's answer to a probe.
   *
   * @param unavailable whether it is starting or closing
   * @param plan its ring, where the protocol tells
   */
  record Probe(boolean unavailable, @Nullable RingPlan plan) {}

  /** A peer's answer to an offer of keys. */
  enum Receipt {
    /** It pulled them, and has room for more. */
    TAKEN,
    /** It has no more room. */
    FULL,
    /** It cannot serve the cache, so the keys belong with the next node. */
    DECLINED
  }

  /** As {@link Peer#ask}. */
  void ask(CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock);

  /** What the peer says of itself for a status page, or null if it is there and will not tell. */
  default byte @Nullable [] report() throws IOException {
    return null;
  }

  /** Finds out whether the peer answers. Blocks for a bounded time. */
  Probe probe() throws IOException;

  /** Tells the peer that this node has started. One that does not hear finds out by its probes. */
  default void announceArrival() {}

  /** Hears that the peer has started. Never blocks. */
  default void peerArrived() {}

  /** Tells the peer that this node is closing. */
  void announceLeaving(Duration timeout) throws IOException;

  /** Names keys that the peer is about to own, and waits while it pulls them. */
  Receipt offer(CacheId cache, List<byte[]> keys, Duration timeout) throws IOException;

  void closeIdleConnections();

  /** Ends all requests, now and later, as unserved. */
  @Override
  void close();
}
