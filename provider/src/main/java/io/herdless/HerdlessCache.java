package io.herdless;

import java.util.Optional;
import javax.cache.Cache;

/**
 * A Herdless cache, reached with {@code cache.unwrap(HerdlessCache.class)}. Later releases may add
 * methods, so applications do not implement this interface.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public interface HerdlessCache<K, V> extends Cache<K, V> {
  /** {@return this node's counts, which are kept whether or not JCache statistics are enabled} */
  CacheStatistics statistics();

  /**
   * Tells which node owns a key on this node's ring, whether or not that node is up.
   *
   * @param key the key, which is not loaded
   * @return the owner's URL, or nothing on a single node
   */
  Optional<String> ownerOf(K key);
}
