package io.herdless.internal.handover;

import io.herdless.internal.peer.Fleet;
import io.herdless.internal.peer.Peer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The peers that have said that they hold nothing of this node's share of one cache, and so need
 * not be asked for each key. Such a statement is believed on one ring, and for a while.
 */
final class EmptyPeers {
  private static final long BELIEVED_NANOS = Duration.ofSeconds(30).toNanos();

  /**
   * What one peer has said.
   *
   * @param settled as in {@link Outcome.NotHeld}
   */
  record Statement(long ring, long until, boolean settled) {}

  private final Fleet fleet;
  private final Map<Peer, Statement> statements = new ConcurrentHashMap<>();

  /** The oldest statement, if every peer has made one. */
  private volatile @Nullable Statement ofAll;

  /** Expires when the answers to the last sample key do. */
  private volatile @Nullable Statement lastAsked;

  EmptyPeers(Fleet fleet) {
    this.fleet = fleet;
  }

  boolean areAll(long now) {
    return holds(ofAll, now);
  }

  @Nullable Statement statementOf(Peer peer, long now) {
    Statement said = statements.get(peer);
    return holds(said, now) ? said : null;
  }

  /** Tells whether asking for one key first could bring news, and takes it that this is done. */
  boolean isWorthAsking(long now) {
    if (holds(lastAsked, now)) {
      return false;
    }
    lastAsked = new Statement(fleet.ringDigest(), now + BELIEVED_NANOS, false);
    return true;
  }

  /** Takes a statement that was asked for on this ring. */
  synchronized void note(Peer peer, boolean settled, long ring, long now) {
    Statement known = statements.get(peer);
    // Each key of a batch brings the same one.
    if (known != null
        && known.ring == ring
        && known.settled == settled
        && known.until - now > BELIEVED_NANOS / 2) {
      return;
    }
    statements.values().removeIf(said -> now - said.until > 0);
    Statement newest = new Statement(ring, now + BELIEVED_NANOS, settled);
    statements.put(peer, newest);
    ofAll = oldestIfAllAgree(newest);
  }

  private @Nullable Statement oldestIfAllAgree(Statement newest) {
    Statement oldest = newest;
    for (Peer peer : fleet.peers()) {
      Statement said = statements.get(peer);
      if (said == null || said.ring != newest.ring) {
        return null;
      }
      oldest = said.until - oldest.until < 0 ? said : oldest;
    }
    return oldest;
  }

  private boolean holds(@Nullable Statement said, long now) {
    return said != null && said.ring == fleet.ringDigest() && now - said.until <= 0;
  }
}
