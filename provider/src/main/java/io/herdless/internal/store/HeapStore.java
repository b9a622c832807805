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
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A store on Caffeine, whose W-TinyLFU policy admits by frequency.
 *
 * <p>Caffeine gets no thread of its own, so callers do its maintenance. Writers take turns and each
 * finishes the maintenance before it leaves, which makes the bound and {@link #addIfRoom} exact. A
 * reader never waits its turn, but it may be the one to evict on a writer's behalf; so evicted
 * entries are queued, and the writer reports them. While a store fills, nothing can be evicted, and
 * a run of writes shares one maintenance.
 *
 * <p>Recording a read in the policy costs several times the read, and only matters to evictions. So
 * each write buys the recording of a run of hits, and beyond that only a sample is recorded. A
 * store that misses more than once in such a run records everything. One that does not has little
 * to gain.
 *
 * <p>Unrecorded reads go to a {@link HitTable}, which lives in the unused part of the budget. It is
 * made anew only after several hits for each entry, which spreads the cost thin.
 */
@SuppressWarnings("NonAtomicVolatileUpdate") // Writers take turns.
final class HeapStore<K, V> implements Store<K, V> {
  /** One read in so many is the sample, and moves the countdowns. */
  private static final int RUN = 256;

  private static final int MIN_LONG_RUN = 4096;
  private static final int LONG_RUN_PER_ENTRY = 4;

  /** The table is out of date once it lacks one entry in so many. */
  private static final int STALE_ONE_IN = 16;

  private static final int NEARLY_FULL_ONE_IN = 8;

  /** Well within the buffer that Caffeine has for writes. */
  private static final int MOST_POSTPONED = 64;

  private volatile long maxBytes;
  private final EntryLayout<K, V> layout;
  private final EvictionCallback<K, V> onEviction;
  private final ReentrantLock writeLock = new ReentrantLock();
  private final Queue<Evicted<K, V>> unreported = new ConcurrentLinkedQueue<>();

  /** Null once closed, since an emptied Caffeine cache keeps its table and its sketch. */
  private volatile @Nullable Cache<K, V> cache;

  private volatile long bytes;
  private volatile long evictions;

  /** Replaced under the write lock, so that it keeps no entry that has been evicted. */
  private volatile HitTable<K, V> table = HitTable.empty();

  private long addedSinceTable;
  private boolean postponing;

  /** The writes that the policy has yet to hear of. */
  private volatile int postponed;

  private volatile int runsToRecord;

  /** Zero while the table is good enough. */
  private volatile int runsToNewTable;

  HeapStore(long maxBytes, EntryLayout<K, V> layout, @Nullable BiConsumer<K, V> onEviction) {
    this.maxBytes = maxBytes;
    this.layout = layout;
    this.onEviction = new EvictionCallback<>(onEviction);
    // Without an initial capacity Caffeine ignores reads until it is half full. It would then
    // start to evict knowing nothing of the keys that were hot from the start.
    this.cache =
        Caffeine.newBuilder()
            .initialCapacity((int) Math.min(maxBytes / 1024 + 1, 8192))
            .executor(this::maintain)
            .maximumWeight(maxBytes)
            .<K, V>weigher((key, value) -> Math.toIntExact(weigh(key, value)))
            .<K, V>evictionListener(this::queueEvicted)
            .build();
  }

  @Override
  public @Nullable V get(K key) {
    boolean sample = ThreadLocalRandom.current().nextInt(RUN) == 0;
    if (sample || runsToRecord > 0) {
      return getAndRecord(key, sample);
    }
    V value = table.get(key);
    return value != null ? value : peek(key);
  }

  private @Nullable V getAndRecord(K key, boolean sample) {
    Cache<K, V> cache = this.cache;
    V value = cache == null ? null : cache.getIfPresent(key);
    if (cache == null || value == null) {
      return null;
    }
    // Or the reads that follow would find no room in Caffeine's buffer.
    if (postponed > 0 && writeLock.tryLock()) {
      try {
        catchUp(cache);
      } finally {
        writeLock.unlock();
      }
    }
    if (sample) {
      endRun();
    }
    return value;
  }

  /** Once it has been put off, Caffeine asks for none until {@link #catchUp}. */
  private void maintain(Runnable maintenance) {
    if (!(postponing && writeLock.isHeldByCurrentThread())) {
      maintenance.run();
    }
  }

  private void catchUp(Cache<K, V> cache) {
    postponed = 0;
    cache.cleanUp();
  }

  /** Reads each countdown once, so that racing readers may lose a step but never skip the last. */
  private void endRun() {
    int toRecord = runsToRecord;
    int toNewTable = runsToNewTable;
    if (toRecord > 0) {
      runsToRecord = toRecord - 1;
    } else if (toNewTable > 1) {
      runsToNewTable = toNewTable - 1;
    } else if (toNewTable == 1) {
      renewTable();
    }
  }

  private void renewTable() {
    if (writeLock.tryLock()) {
      try {
        Cache<K, V> cache = this.cache;
        if (cache != null && runsToNewTable == 1) {
          table = HitTable.of(cache.asMap(), maxBytes - bytes);
          addedSinceTable = 0;
          runsToNewTable = 0;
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

  @Override
  public void outdate(Supplier<@Nullable K> outdated) {
    K key =
        evictions > 0 || bytes > maxBytes - maxBytes / NEARLY_FULL_ONE_IN ? outdated.get() : null;
    if (key == null) {
      return;
    }
    V value;
    writeLock.lock();
    try {
      Cache<K, V> cache = this.cache;
      value = cache == null ? null : cache.asMap().remove(key);
      if (cache != null && value != null) {
        catchUp(cache);
        evictions++;
        bytes = eviction(cache).weightedSize().orElseThrow();
        planReads(cache.estimatedSize(), true);
      }
    } finally {
      writeLock.unlock();
    }
    if (value != null) {
      onEviction.report(List.of(new Evicted<>(key, value)));
    }
  }

  private boolean insert(K key, V value, boolean mayEvict) {
    long weight = weigh(key, value);
    List<Evicted<K, V>> evicted;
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
      boolean fits = weight <= maxBytes - bytes;
      postponing = fits;
      try {
        cache.put(key, value);
      } finally {
        postponing = false;
      }
      if (fits && ++postponed < MOST_POSTPONED) {
        bytes += weight;
        planReads(cache.estimatedSize(), false);
        return true;
      }
      evicted = settle(cache);
    } finally {
      writeLock.unlock();
    }
    onEviction.report(evicted);
    return true;
  }

  @Override
  public void resize(long maxBytes) {
    List<Evicted<K, V>> evicted;
    writeLock.lock();
    try {
      Cache<K, V> cache = this.cache;
      if (cache == null || maxBytes == this.maxBytes) {
        return;
      }
      this.maxBytes = maxBytes;
      eviction(cache).setMaximum(maxBytes);
      evicted = settle(cache);
    } finally {
      writeLock.unlock();
    }
    onEviction.report(evicted);
  }

  /** Finishes a write, and returns what it evicted. */
  private List<Evicted<K, V>> settle(Cache<K, V> cache) {
    catchUp(cache);
    List<Evicted<K, V>> evicted = new ArrayList<>();
    for (Evicted<K, V> entry; (entry = unreported.poll()) != null; ) {
      evicted.add(entry);
    }
    evictions += evicted.size();
    bytes = eviction(cache).weightedSize().orElseThrow();
    planReads(cache.estimatedSize(), !evicted.isEmpty());
    return evicted;
  }

  /** Sets the countdowns after a write. */
  private void planReads(long entries, boolean evicted) {
    int longRun = (int) ((MIN_LONG_RUN + LONG_RUN_PER_ENTRY * entries) / RUN);
    runsToRecord = Math.min(runsToRecord + 1, longRun);
    addedSinceTable++;
    if (evicted || table.bytes() > maxBytes - bytes) {
      table = HitTable.empty();
      runsToNewTable = longRun;
    } else if (runsToNewTable == 0 && addedSinceTable > entries / STALE_ONE_IN) {
      runsToNewTable = longRun;
    }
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
      table = HitTable.empty();
      bytes = 0;
    } finally {
      writeLock.unlock();
    }
  }
}
