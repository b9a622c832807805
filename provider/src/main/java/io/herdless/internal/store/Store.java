package io.herdless.internal.store;

import java.util.Iterator;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A thread-safe map, bounded in bytes, whose entries never change. A closed store is empty and
 * takes nothing.
 */
public interface Store<K, V> extends AutoCloseable {
  /** Returns the key's value, and counts that as a use. */
  @Nullable V get(K key);

  /** Returns the key's value without counting a use. */
  @Nullable V peek(K key);

  /**
   * Offers an entry, evicting others to make room. An existing value stays. An entry larger than
   * the store can hold is dropped and evicts nothing.
   */
  void add(K key, V value);

  /** Adds an entry only if that evicts nothing, and tells whether the key is now held. */
  boolean addIfRoom(K key, V value);

  /**
   * Hears that a key has had its day, however often it was read. A store that favours such keys
   * gives its room to the next entry, if room is short. The key is worked out only then.
   */
  default void outdate(Supplier<@Nullable K> key) {}

  /**
   * Changes the bound, and evicts what no longer fits. A store off the heap keeps its own. The
   * bound is read under the store's lock, so a slow thread cannot put back one that is out of date.
   */
  default void resize(LongSupplier maxBytes) {}

  /** Walks the keys, in no order, while the store may change. */
  Iterator<K> keys();

  /** As {@link #keys}, but those most worth keeping come first. */
  Iterator<K> hottestKeys();

  /** The bytes in use, per-entry overhead included. */
  long bytes();

  long entries();

  long evictions();

  /** Gives back the memory. The dropped entries do not count as evicted. */
  @Override
  void close();
}
