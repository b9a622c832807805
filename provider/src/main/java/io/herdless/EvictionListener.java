package io.herdless;

/**
 * Hears of entries that leave a node's store for lack of room.
 *
 * <p>It runs on a thread that is adding an entry, with no lock held, and that entry's callers wait
 * for it. What it throws is logged. It does not hear of the mirror's copies, of remembered absent
 * keys, or of the entries dropped when the cache closes.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
@FunctionalInterface
public interface EvictionListener<K, V> {
  /**
   * Called once for each evicted entry.
   *
   * @param key the entry's key
   * @param value the entry's value
   */
  void onEviction(K key, V value);
}
