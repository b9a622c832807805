package io.herdless.internal.jcache;

import java.util.Iterator;
import java.util.Map;
import javax.cache.Cache;

/** Walks the entries of this node's store. */
final class EntryIterator<K, V> implements Iterator<Cache.Entry<K, V>> {
  private final ReadOnlyCache<K, V> cache;
  private final Iterator<Map.Entry<K, V>> entries;
  private final Runnable onEntry;

  EntryIterator(ReadOnlyCache<K, V> cache, Iterator<Map.Entry<K, V>> entries, Runnable onEntry) {
    this.cache = cache;
    this.entries = entries;
    this.onEntry = onEntry;
  }

  @Override
  public boolean hasNext() {
    cache.requireOpen();
    return entries.hasNext();
  }

  @Override
  public Cache.Entry<K, V> next() {
    cache.requireOpen();
    Map.Entry<K, V> entry = entries.next();
    onEntry.run();
    return new Entry<>(entry.getKey(), entry.getValue());
  }

  @Override
  public void remove() {
    cache.requireOpen();
    throw cache.refuse(Refusal.REMOVE, "Iterator.remove");
  }

  private record Entry<K, V>(K key, V value) implements Cache.Entry<K, V> {
    @Override
    public K getKey() {
      return key;
    }

    @Override
    public V getValue() {
      return value;
    }

    @Override
    public <T> T unwrap(Class<T> type) {
      return Unwrapping.unwrap(this, type);
    }
  }
}
