package io.herdless.internal.peer;

import java.time.Duration;
import java.util.Collection;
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

  /**
   * A peer that may still hold a key from before a recent change.
   *
   * @param isGuess whether it is only a successor on the ring, and not known to have owned the key
   */
  record Candidate(Peer peer, boolean isGuess) {}

  /** The likeliest come first, and the guesses last. */
  List<Candidate> previousOwners(byte[] key);

  /** The peer that this node would itself ask for a key that another has taken for this node's. */
  default @Nullable Peer rightfulOwner(byte[] key) {
    return null;
  }

  /** Whether the key is this node's on the ring. */
  default boolean owns(byte[] key) {
    return true;
  }

  /** Whether there was another ring within the handover window. */
  default boolean hasChangedLately() {
    return false;
  }

  /** Whether this node has run for longer than the handover window. */
  default boolean isSettled() {
    return true;
  }

  /** Whether this node is closing. */
  default boolean isLeaving() {
    return false;
  }

  /** The other nodes on the ring. */
  default Collection<? extends Peer> peers() {
    return List.of();
  }

  /** Changes with the ring. */
  default long ringDigest() {
    return 0;
  }

  /** The longest that a load may be put off to ask previous owners. */
  Duration peekTimeout();

  /** The owner's URL on the ring, whether or not it is up, or null on a single node. */
  @Nullable String ownerOf(byte[] key);
}
