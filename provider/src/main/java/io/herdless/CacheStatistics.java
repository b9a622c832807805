package io.herdless;

import java.time.Duration;
import java.util.Optional;

/**
 * An immutable snapshot of one cache on one node, counted since the cache was created there.
 *
 * <p>Counts are of keys, so a {@code getAll} of ten keys is ten gets. Later releases may add
 * methods, so applications do not implement this interface.
 */
public interface CacheStatistics {
  /** {@return the keys that this node's callers read: the sum of the three hits and the misses} */
  default long gets() {
    return storeHits() + mirrorHits() + peerHits() + misses();
  }

  /** {@return the gets answered from this node's store} */
  long storeHits();

  /** {@return the gets answered from this node's mirror of others' hot keys} */
  long mirrorHits();

  /** {@return the gets answered from what a peer held} */
  long peerHits();

  /** {@return the gets that waited for a load here or on a peer, found nothing, or failed} */
  long misses();

  /** {@return the share of gets that were not misses, or 0 before the first} */
  default double hitRatio() {
    long gets = gets();
    return gets == 0 ? 0 : (double) (gets - misses()) / gets;
  }

  /** {@return the keys given to this node's loader} */
  long loads();

  /** {@return the keys that joined a load or fetch already under way here} */
  long loadsSaved();

  /** {@return the loads that threw, or returned a value that could not be cached} */
  long loadErrors();

  /** {@return the keys refused because the queue of loads was full or too slow} */
  long loadsRefused();

  /** {@return the time spent in this node's loader} */
  Duration loadTime();

  /** {@return the keys asked of peers for this node's callers} */
  long peerFetches();

  /** {@return the times that a peer was passed over because it could not serve a key} */
  long peerErrors();

  /** {@return the keys that peers asked of this node} */
  long requestsServed();

  /** {@return the keys that this node's callers got from a node other than the owner} */
  long failovers();

  /** {@return the entries taken from a previous owner in place of a load} */
  long handovers();

  /**
   * Tells how long this node's loads have taken in the last minutes, within an eighth.
   *
   * @param share from 0 to 1, such as 0.99
   * @return the time within which that share ended, or nothing if there were none
   */
  Optional<Duration> loadPercentile(double share);

  /**
   * As {@link #loadPercentile}, for single gets of values that a peer held.
   *
   * @param share from 0 to 1
   * @return the time within which that share ended, or nothing if there were none
   */
  Optional<Duration> peerHitPercentile(double share);

  /** {@return the store, which holds the keys that this node owns} */
  StoreStatistics store();

  /** {@return the mirror, which holds hot keys that others own} */
  StoreStatistics mirror();
}
