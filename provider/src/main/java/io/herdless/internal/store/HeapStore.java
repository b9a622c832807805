package io.herdless.internal.store;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import com.github.benmanes.caffeine.cache.RemovalCause;
import io.herdless.internal.store.EvictionCallback.Evicted;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A store on Caffeine, whose W-TinyLFU policy admits by frequency.
 *
 * <p>Caffeine gets no thread of its own, so callers do its maintenance. Writers take turns and each
 * finishes the maintenance before it leaves, which makes the bound and {@link #addIfRoom} exact. A
 * reader never waits its turn, but it may be the one to evict on a writer's behalf; so evicted
 * entries are queued, and the writer reports them.
 *
 * <p>Recording a read in the policy costs more than the read. The record only matters to the next
 * eviction, so after a long run of hits with no write the store turns <em>quiet</em>: only a sample
 * of the reads is recorded, and the rest go to a {@link HitTable} in the unused part of the budget.
 * The run grows with the store, which spreads the cost of making the table thin.
 */
final class HeapStore<K, V> implements Store<K, V> {
  private static final int SAMPLE_ONE_IN = 256;
  private static final int MIN_RECORDED_HITS = 4096;
  private static final int RECORDED_HITS_PER_ENTRY = 4;

  private final long maxBytes;
  private final EntryLayout<K, V> layout;
  private final EvictionCallback<K, V> onEviction;
  private final ReentrantLock writeLock = new ReentrantLock();
  private final Queue<Evicted<K, V>> unreported = new ConcurrentLinkedQueue<>();

  /** Null once closed, since an emptied Caffeine cache keeps its table and its sketch. */
  private volatile @Nullable Cache<K, V> cache;

  private volatile long bytes;
  private volatile long evictions;

  /** Set and cleared under the write lock, so it holds no entry that has been evicted. */
  private volatile @Nullable HitTable<K, V> whileQuiet;

  /** Updated without synchronization: a lost update only shifts the start of the quiet. */
  private int hitsBeforeQuiet;

  HeapStore(long maxBytes, EntryLayout<K, V> layout, @Nullable BiConsumer<K, V> onEviction) {
    this.maxBytes = maxBytes;
    this.layout = layout;
    this.onEviction = new EvictionCallback<>(onEviction);
    // Without an initial capacity Caffeine ignores reads until it is half full. It would then
    // start to evict knowing nothing of the keys that were hot from the start.
    this.cache =
        Caffeine.newBuilder()
            .initialCapacity((int) Math.min(maxBytes / 1024 + 1, 8192))
            .executor(Runnable::run)
            .maximumWeight(maxBytes)
            .<K, V>weigher((key, value) -> Math.toIntExact(weigh(key, value)))
            .<K, V>evictionListener(this::queueEvicted)
            .build();
  }

  @Override
  public @Nullable V get(K key) {
    HitTable<K, V> table = whileQuiet;
    if (table == null || ThreadLocalRandom.current().nextInt(SAMPLE_ONE_IN) == 0) {
      return getAndRecord(key);
    }
    V value = table.get(key);
    return value != null ? value : peek(key);
  }

  private @Nullable V getAndRecord(K key) {
    Cache<K, V> cache = this.cache;
    V value = cache == null ? null : cache.getIfPresent(key);
    if (value != null && whileQuiet == null && --hitsBeforeQuiet <= 0) {
      becomeQuiet();
    }
    return value;
  }

  private void becomeQuiet() {
    if (writeLock.tryLock()) {
      try {
        Cache<K, V> cache = this.cache;
        if (cache != null && whileQuiet == null && hitsBeforeQuiet <= 0) {
          whileQuiet = new HitTable<>(cache.asMap(), maxBytes - bytes);
        }
      } finally {
        writeLock.unlock();
      }
    }
  }

  @Override
  public @Nullable V peek(K key) {
    Cache<K, V> cache = this.cache;
    return cache == null ? null : cache.policy().getIfPresentQuietly(key);
  }

  @Override
  public void add(K key, V value) {
    insert(key, value, /* mayEvict= */ true);
  }

  @Override
  public boolean addIfRoom(K key, V value) {
    return insert(key, value, /* mayEvict= */ false);
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // One writer at a time.
  private boolean insert(K key, V value, boolean mayEvict) {
    long weight = weigh(key, value);
    List<Evicted<K, V>> evicted = new ArrayList<>();
    writeLock.lock();
    try {
      Cache<K, V> cache = this.cache;
      if (cache == null) {
        return false;
      }
      if (cache.policy().getIfPresentQuietly(key) != null) {
        return true;
      }
      long room = mayEvict ? maxBytes : maxBytes - bytes;
      if (weight > Math.min(room, Integer.MAX_VALUE)) {
        return false;
      }
      whileQuiet = null;
      cache.put(key, value);
      cache.cleanUp();
      for (Evicted<K, V> entry; (entry = unreported.poll()) != null; ) {
        evicted.add(entry);
      }
      evictions += evicted.size();
      bytes = eviction(cache).weightedSize().orElseThrow();
      long hits = MIN_RECORDED_HITS + RECORDED_HITS_PER_ENTRY * cache.estimatedSize();
      hitsBeforeQuiet = (int) Math.min(hits, Integer.MAX_VALUE);
    } finally {
      writeLock.unlock();
    }
    onEviction.report(evicted);
    return true;
  }

  private long weigh(K key, V value) {
    return layout.heapBytes(key, value) + HeapOverhead.CAFFEINE;
  }

  private void queueEvicted(@Nullable K key, @Nullable V value, RemovalCause unused) {
    if (key != null && value != null) {
      unreported.add(new Evicted<>(key, value));
    }
  }

  @Override
  public Iterator<K> keys() {
    Cache<K, V> cache = this.cache;
    return cache == null
        ? Collections.emptyIterator()
        : Collections.unmodifiableSet(cache.asMap().keySet()).iterator();
  }

  @Override
  public Iterator<K> hottestKeys() {
    Cache<K, V> cache = this.cache;
    if (cache == null) {
      return Collections.emptyIterator();
    }
    List<K> keys = eviction(cache).hottest(all -> all.map(Policy.CacheEntry::getKey).toList());
    return keys.iterator();
  }

  private static <K, V> Policy.Eviction<K, V> eviction(Cache<K, V> cache) {
    return cache.policy().eviction().orElseThrow();
  }

  @Override
  public long bytes() {
    return bytes;
  }

  @Override
  public long entries() {
    Cache<K, V> cache = this.cache;
    return cache == null ? 0 : cache.estimatedSize();
  }

  @Override
  public long evictions() {
    return evictions;
  }

  @Override
  public void close() {
    writeLock.lock();
    try {
      cache = null;
      whileQuiet = null;
      bytes = 0;
    } finally {
      writeLock.unlock();
    }
  }
}
