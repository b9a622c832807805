package io.herdless.internal.store;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import io.herdless.internal.store.EvictionCallback.Evicted;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A store on Caffeine, whose W-TinyLFU policy admits by frequency.
 *
 * <p>Caffeine gets no thread of its own, so callers do its maintenance, one at a time. A write that
 * fits takes no turn, and a run of them shares one maintenance. One that does not fit waits for it,
 * which keeps the bound. So that writes still fit when it is full, a large store evicts a little
 * ahead. A reader never waits its turn, but it may be the one to evict on a writer's behalf; so
 * evicted entries are queued, and the writer reports them.
 *
 * <p>Recording a read in the policy costs several times the read, and only matters to evictions. So
 * each write buys the recording of a run of hits, and beyond that only a sample is recorded. A
 * store that misses more than once in such a run records everything. One that does not has little
 * to gain.
 *
 * <p>Unrecorded reads go to a {@link HitTable}, which lives in the unused part of the budget. It is
 * made anew only after several hits for each entry, which spreads the cost thin.
 */
final class HeapStore<K, V> implements Store<K, V> {
  /** One read in so many is the sample, and moves the countdowns. */
  private static final int RUN = 256;

  private static final int MIN_LONG_RUN = 4096;
  private static final int LONG_RUN_PER_ENTRY = 4;

  /** The table is out of date once it lacks one entry in so many. */
  private static final int STALE_ONE_IN = 16;

  private static final int NEARLY_FULL_ONE_IN = 8;
  private static final int SPINS = 512;

  /** Twice this is within the buffer that Caffeine has for writes. */
  private static final int WRITES_PER_MAINTENANCE = 64;

  private static final long HEADROOM = 32 << 10;
  private static final long LEAST_BYTES_FOR_HEADROOM = 8 << 20;

  /** Counting each eviction where the writers look would cost more than the eviction does. */
  private static final class Freed {
    int entries;
    long bytes;
  }

  private volatile long maxBytes;
  private final EntryLayout<K, V> layout;
  private final EvictionCallback<K, V> onEviction;
  private final ReentrantLock turn = new ReentrantLock();
  private final Queue<Evicted<K, V>> unreported = new ConcurrentLinkedQueue<>();

  /** Null once closed, since an emptied Caffeine cache keeps its table and its sketch. */
  private volatile @Nullable Cache<K, V> cache;

  /** With the entries that are being added, and those that the policy has yet to hear of. */
  private final AtomicLong bytes = new AtomicLong();

  private final AtomicInteger newWrites = new AtomicInteger();
  private final AtomicLong evictions = new AtomicLong();

  /** Once it has asked, Caffeine does not again until it has had it. */
  private volatile boolean wantsMaintenance;

  /** Replaced in a turn, so that it keeps no entry that has been evicted. */
  private volatile HitTable<K, V> table = HitTable.empty();

  private long addedSinceTable;
  private long evictionsSeen;

  /** What the maintenance that has the turn has evicted so far. Null between two. */
  private @Nullable Freed freed;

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
            .executor(maintenance -> wantsMaintenance = true)
            .maximumWeight(maxBytes - headroom(maxBytes))
            .<K, V>weigher((key, value) -> Math.toIntExact(weigh(key, value)))
            .<K, V>evictionListener((key, value, cause) -> evicted(key, value))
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
    if (value != null && wantsMaintenance) {
      maintainIfFree();
    }
    if (value != null && sample) {
      endRun();
    }
    return value;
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
    if (turn.tryLock()) {
      try {
        Cache<K, V> cache = this.cache;
        if (cache != null && runsToNewTable == 1) {
          table = HitTable.of(cache.asMap(), maxBytes - bytes.get());
          addedSinceTable = 0;
          runsToNewTable = 0;
        }
      } finally {
        turn.unlock();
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
    var unused = insert(key, value, /* mayEvict= */ true);
  }

  @Override
  public boolean addIfRoom(K key, V value) {
    return peek(key) != null || insert(key, value, /* mayEvict= */ false);
  }

  @Override
  public void outdate(Supplier<@Nullable K> outdated) {
    K key =
        evictions() > 0 || bytes() > maxBytes - maxBytes / NEARLY_FULL_ONE_IN
            ? outdated.get()
            : null;
    Cache<K, V> cache = this.cache;
    V value = key == null || cache == null ? null : cache.asMap().remove(key);
    if (value != null) {
      evicted(key, value);
      maintainAndReport();
    }
  }

  private boolean insert(K key, V value, boolean mayEvict) {
    Cache<K, V> cache = this.cache;
    long weight = weigh(key, value);
    long limit = maxBytes - headroom(maxBytes);
    if (cache == null || weight > Math.min(limit, Integer.MAX_VALUE)) {
      return false;
    }
    if (mayEvict) {
      bytes.addAndGet(weight);
    } else if (!reserve(weight, limit)) {
      return false;
    }
    boolean added = false;
    try {
      added = cache.asMap().putIfAbsent(key, value) == null;
    } finally {
      if (!added) {
        bytes.addAndGet(-weight);
      }
    }
    if (added) {
      afterWrite();
    }
    return true;
  }

  private boolean reserve(long weight, long limit) {
    for (long before; (before = bytes.get()) + weight <= limit; ) {
      if (bytes.compareAndSet(before, before + weight)) {
        return true;
      }
    }
    return false;
  }

  /** An eviction is queued before its bytes go, so a writer that it was made for sees either. */
  private void afterWrite() {
    int writes = newWrites.incrementAndGet();
    long spare = maxBytes - bytes.get();
    if (spare < table.bytes() || writes >= 2 * WRITES_PER_MAINTENANCE || !unreported.isEmpty()) {
      maintainAndReport();
    } else if (writes >= WRITES_PER_MAINTENANCE || spare < headroom(maxBytes) / 2) {
      maintainIfFree();
    } else if (runsToRecord == 0) {
      runsToRecord = 1;
    }
  }

  /** A listener is told by the write that caused the eviction, so its store has none. */
  private long headroom(long budget) {
    return budget < LEAST_BYTES_FOR_HEADROOM || onEviction.isSet() ? 0 : HEADROOM;
  }

  @Override
  public void resize(LongSupplier bound) {
    turn.lock();
    try {
      long maxBytes = bound.getAsLong();
      Cache<K, V> cache = this.cache;
      if (cache == null || maxBytes == this.maxBytes) {
        return;
      }
      this.maxBytes = maxBytes;
      eviction(cache).setMaximum(maxBytes - headroom(maxBytes));
    } finally {
      turn.unlock();
    }
    maintainAndReport();
  }

  private void maintainIfFree() {
    if (!turn.isLocked() && turn.tryLock()) {
      try {
        maintain();
      } finally {
        turn.unlock();
      }
    }
  }

  private void maintainAndReport() {
    // A turn is often over sooner than a thread is put to sleep and woken.
    for (int i = 0; i < SPINS && turn.isLocked(); i++) {
      Thread.onSpinWait();
    }
    List<Evicted<K, V>> evicted = new ArrayList<>(0);
    turn.lock();
    try {
      maintain();
      for (Evicted<K, V> entry; (entry = unreported.poll()) != null; ) {
        evicted.add(entry);
      }
    } finally {
      turn.unlock();
    }
    onEviction.report(evicted);
  }

  private void maintain() {
    Cache<K, V> cache = this.cache;
    if (cache == null) {
      return;
    }
    wantsMaintenance = false;
    int writes = newWrites.getAndSet(0);
    Freed tally = new Freed();
    freed = tally;
    try {
      cache.cleanUp();
    } finally {
      freed = null;
      if (tally.entries > 0) {
        countEvictions(tally.entries, tally.bytes);
      }
    }
    long evicted = evictions.get();
    if (writes > 0 || evicted != evictionsSeen || table.bytes() > maxBytes - bytes.get()) {
      planReads(writes, cache.estimatedSize(), evicted != evictionsSeen);
    }
    evictionsSeen = evicted;
  }

  /** Sets the countdowns after some writes. */
  private void planReads(int writes, long entries, boolean evicted) {
    int longRun = (int) ((MIN_LONG_RUN + LONG_RUN_PER_ENTRY * entries) / RUN);
    runsToRecord = Math.min(runsToRecord + writes, longRun);
    addedSinceTable += writes;
    if (evicted || table.bytes() > maxBytes - bytes.get()) {
      table = HitTable.empty();
      runsToNewTable = longRun;
    } else if (runsToNewTable == 0 && addedSinceTable > entries / STALE_ONE_IN) {
      runsToNewTable = longRun;
    }
  }

  private long weigh(K key, V value) {
    return layout.heapBytes(key, value) + HeapOverhead.CAFFEINE;
  }

  private void evicted(@Nullable K key, @Nullable V value) {
    if (key != null && value != null) {
      if (onEviction.isSet()) {
        unreported.add(new Evicted<>(key, value));
      }
      Freed tally = turn.isHeldByCurrentThread() ? freed : null;
      if (tally != null) {
        tally.entries++;
        tally.bytes += weigh(key, value);
      } else {
        countEvictions(1, weigh(key, value));
      }
    }
  }

  private void countEvictions(int entries, long weight) {
    evictions.addAndGet(entries);
    bytes.addAndGet(-weight);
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
    maintainAndReport();
    List<K> keys = eviction(cache).hottest(all -> all.map(Policy.CacheEntry::getKey).toList());
    return keys.iterator();
  }

  private static <K, V> Policy.Eviction<K, V> eviction(Cache<K, V> cache) {
    return cache.policy().eviction().orElseThrow();
  }

  /** An entry that is still making room for itself counts only as far as it fits. */
  @Override
  public long bytes() {
    return cache == null ? 0 : Math.min(bytes.get(), maxBytes);
  }

  @Override
  public long entries() {
    Cache<K, V> cache = this.cache;
    return cache == null ? 0 : cache.estimatedSize();
  }

  @Override
  public long evictions() {
    return evictions.get();
  }

  @Override
  public void close() {
    turn.lock();
    try {
      cache = null;
      table = HitTable.empty();
    } finally {
      turn.unlock();
    }
  }
}
