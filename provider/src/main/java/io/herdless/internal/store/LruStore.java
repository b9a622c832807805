package io.herdless.internal.store;

import io.herdless.internal.store.EvictionCallback.Evicted;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A store in exact least-recently-used order.
 *
 * <p>Exact order needs one lock. {@code LinkedHashMap} would need it for every look-up, and can
 * neither peek nor be walked while it changes. Here a concurrent map finds the entry, and a hit
 * takes the lock only to move a link.
 */
final class LruStore<K, V> implements Store<K, V> {
  private static final class Link<K, V> {
    final K key;
    final V value;
    final long weight;
    @Nullable Link<K, V> newer;
    @Nullable Link<K, V> older;

    Link(K key, V value, long weight) {
      this.key = key;
      this.value = value;
      this.weight = weight;
    }
  }

  private final EntryLayout<K, V> layout;
  private final EvictionCallback<K, V> onEviction;
  private final Object lock = new Object();

  /** Changed under the lock, and read without it. */
  private volatile Map<K, Link<K, V>> links = new ConcurrentHashMap<>();

  private @Nullable Link<K, V> newest;
  private @Nullable Link<K, V> oldest;
  private long maxBytes;
  private long bytes;
  private long evictions;
  private boolean closed;

  LruStore(long maxBytes, EntryLayout<K, V> layout, @Nullable BiConsumer<K, V> onEviction) {
    this.maxBytes = maxBytes;
    this.layout = layout;
    this.onEviction = new EvictionCallback<>(onEviction);
  }

  @Override
  public @Nullable V get(K key) {
    Link<K, V> link = links.get(key);
    if (link == null) {
      return null;
    }
    synchronized (lock) {
      // A link with nothing newer is the newest already, or was evicted since the look-up.
      if (!closed && link.newer != null) {
        unlink(link);
        linkAsNewest(link);
      }
    }
    return link.value;
  }

  @Override
  public @Nullable V peek(K key) {
    Link<K, V> link = links.get(key);
    return link == null ? null : link.value;
  }

  @Override
  public void add(K key, V value) {
    insert(key, value, /* mayEvict= */ true);
  }

  @Override
  public boolean addIfRoom(K key, V value) {
    return insert(key, value, /* mayEvict= */ false);
  }

  private boolean insert(K key, V value, boolean mayEvict) {
    Link<K, V> link = new Link<>(key, value, layout.heapBytes(key, value) + HeapOverhead.LRU);
    List<Evicted<K, V>> evicted = new ArrayList<>();
    synchronized (lock) {
      if (links.containsKey(key)) {
        return true;
      }
      if (closed || link.weight > (mayEvict ? maxBytes : maxBytes - bytes)) {
        return false;
      }
      evictDownTo(maxBytes - link.weight, evicted);
      links.put(key, link);
      linkAsNewest(link);
      bytes += link.weight;
    }
    onEviction.report(evicted);
    return true;
  }

  @Override
  public void resize(LongSupplier bound) {
    List<Evicted<K, V>> evicted = new ArrayList<>();
    synchronized (lock) {
      maxBytes = bound.getAsLong();
      evictDownTo(maxBytes, evicted);
    }
    onEviction.report(evicted);
  }

  private void evictDownTo(long limit, List<Evicted<K, V>> evicted) {
    while (oldest != null && bytes > limit) {
      Link<K, V> victim = oldest;
      links.remove(victim.key);
      unlink(victim);
      bytes -= victim.weight;
      evictions++;
      evicted.add(new Evicted<>(victim.key, victim.value));
    }
  }

  private void unlink(Link<K, V> link) {
    if (link.newer == null) {
      newest = link.older;
    } else {
      link.newer.older = link.older;
    }
    if (link.older == null) {
      oldest = link.newer;
    } else {
      link.older.newer = link.newer;
    }
    link.newer = null;
    link.older = null;
  }

  private void linkAsNewest(Link<K, V> link) {
    link.older = newest;
    if (newest == null) {
      oldest = link;
    } else {
      newest.newer = link;
    }
    newest = link;
  }

  @Override
  public Iterator<K> keys() {
    return Collections.unmodifiableSet(links.keySet()).iterator();
  }

  @Override
  public Iterator<K> hottestKeys() {
    List<K> keys = new ArrayList<>(links.size());
    synchronized (lock) {
      for (Link<K, V> link = newest; link != null; link = link.older) {
        keys.add(link.key);
      }
    }
    return Collections.unmodifiableList(keys).iterator();
  }

  @Override
  public long bytes() {
    synchronized (lock) {
      return bytes;
    }
  }

  @Override
  public long entries() {
    return links.size();
  }

  @Override
  public long evictions() {
    synchronized (lock) {
      return evictions;
    }
  }

  @Override
  public void close() {
    synchronized (lock) {
      closed = true;
      links = new ConcurrentHashMap<>();
      newest = null;
      oldest = null;
      bytes = 0;
    }
  }
}
