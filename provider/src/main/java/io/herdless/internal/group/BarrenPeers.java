package io.herdless.internal.group;

import io.herdless.internal.runtime.Scheduler;
import java.time.Duration;
import java.util.Iterator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The peers that have said that they hold nothing of this node's share of one cache. Such a word
 * holds on one ring, and for a while.
 */
final class BarrenPeers {
  private static final long TRUSTED_NANOS = Duration.ofSeconds(30).toNanos();

  /**
   * One peer's word.
   *
   * @param settled as in {@link Outcome.NotHeld}
   */
  record Word(long ring, long until, boolean settled) {}

  private final Fleet fleet;
  private final Scheduler scheduler;
  private final Map<Peer, Word> words = new ConcurrentHashMap<>();

  /** The word of every peer at once, which lasts as long as the oldest. */
  private volatile @Nullable Word ofAll;

  /** Lasts as long as any word that the last scout brought. */
  private volatile @Nullable Word scouted;

  BarrenPeers(Fleet fleet, Scheduler scheduler) {
    this.scheduler = scheduler;
    this.fleet = fleet;
  }

  boolean areAll() {
    return holds(ofAll);
  }

  @Nullable Word wordOf(Peer peer) {
    Word word = words.get(peer);
    return holds(word) ? word : null;
  }

  /** Tells whether one key sent ahead could bring news, and takes it that one is sent. */
  boolean sendScout() {
    if (holds(scouted)) {
      return false;
    }
    scouted = new Word(fleet.ringDigest(), scheduler.now() + TRUSTED_NANOS, false);
    return true;
  }

  /** Takes a word that was asked for on this ring. */
  synchronized void note(Peer peer, boolean settled, long ring) {
    long now = scheduler.now();
    Word known = words.get(peer);
    // Each key of a batch brings the same word.
    if (known != null
        && known.ring == ring
        && known.settled == settled
        && known.until - now > TRUSTED_NANOS / 2) {
      return;
    }
    for (Iterator<Word> all = words.values().iterator(); all.hasNext(); ) {
      if (now - all.next().until > 0) {
        all.remove();
      }
    }
    Word newest = new Word(ring, now + TRUSTED_NANOS, settled);
    words.put(peer, newest);
    ofAll = oldestIfAllAgree(newest);
  }

  private @Nullable Word oldestIfAllAgree(Word newest) {
    Word oldest = newest;
    for (Peer peer : fleet.peers()) {
      Word word = words.get(peer);
      if (word == null || word.ring != newest.ring) {
        return null;
      }
      oldest = word.until - oldest.until < 0 ? word : oldest;
    }
    return oldest;
  }

  private boolean holds(@Nullable Word word) {
    return word != null && word.ring == fleet.ringDigest() && scheduler.now() - word.until <= 0;
  }
}
