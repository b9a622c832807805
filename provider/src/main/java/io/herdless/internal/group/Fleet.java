package io.herdless.internal.group;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The other nodes, as a group needs them. */
public interface Fleet {
  /** The nodes to ask for one key, in the order that all nodes agree on. */
  interface Route {
    /** The next peer that is up, or null when this node is next or none is left. */
    @Nullable Peer next();

    /** Whether the last result of {@link #next} stands in for the key's owner. */
    boolean isFailover();
  }

  Route route(byte[] key);

  /** The peers that may still hold a key from before a recent change, likeliest first. */
  List<Peer> previousOwners(byte[] key);

  /** The longest that a load may be put off to ask previous owners. */
  Duration peekTimeout();

  /** The owner's URL on the ring, whether or not it is up, or null on a single node. */
  @Nullable String ownerOf(byte[] key);
}
