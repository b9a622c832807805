package io.herdless;

import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import javax.cache.CacheManager;

/**
 * One node of a fleet, reached with {@code manager.unwrap(HerdlessCacheManager.class)}. Later
 * releases may add methods, so applications do not implement this interface.
 */
public interface HerdlessCacheManager extends CacheManager {
  /** {@return this node's URL, or nothing on a single node} */
  Optional<String> getSelf();

  /** {@return the URLs on the ring, sorted, or none on a single node} */
  List<String> getPeers();

  /**
   * Replaces the ring at once, and stops any discovery. No get fails because of it.
   *
   * @param peers the URL of every member, this node included
   * @throws IllegalArgumentException if there is none, or one is malformed
   * @throws IllegalStateException if {@code herdless.self} is not set, or the manager is closed
   */
  void setPeers(Collection<String> peers);

  /**
   * Takes the ring from a discovery from now on, in place of {@code herdless.peers}. Returns after
   * the first lookup.
   *
   * @param discovery closed by this manager when it is no longer needed
   * @throws IllegalStateException if {@code herdless.self} is not set, or the manager is closed
   */
  void setDiscovery(Discovery discovery);

  /** {@return a snapshot of each other node on the ring, sorted by URL} */
  List<PeerStatistics> peerStatistics();

  /** {@return when the certificate that this node now shows expires, if it uses TLS} */
  Optional<Instant> getCertificateExpiry();
}
