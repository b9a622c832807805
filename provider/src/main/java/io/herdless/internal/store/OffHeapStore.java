package io.herdless.internal.store;

import com.dynatrace.hash4j.hashing.Hashing;
import io.herdless.internal.store.EvictionCallback.Evicted;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * A store in direct memory, with no Java object for an entry.
 *
 * <p>The high half of a key's hash picks one of a power-of-two number of {@link Shard}s, and the
 * low half finds the entry there. An entry must fit in its shard, so a store is split only into
 * shards of 128 to 256 MiB: twice the default limit on a value, and small enough for int addresses.
 */
final class OffHeapStore<K, V> implements Store<K, V> {
  private static final long MIN_SHARD_BYTES = 128L << 20;

  /** Far above any machine's memory. Keeps the number of shards sane where no limit is known. */
  private static final long MAX_BYTES = 16L << 40;

  private final Shard[] shards;
  private final ToLongFunction<byte[]> hasher;
  private final EntryLayout<K, V> layout;
  private final Function<byte @Nullable [], V> valueDecoder;
  private final EvictionCallback<K, V> onEviction;
  private final AtomicInteger hottestWalks = new AtomicInteger();

  static <K, V> Store<K, V> store(
      long maxBytes, EntryLayout<K, V> layout, @Nullable BiConsumer<K, V> onEviction) {
    Shard[] shards = shards(maxBytes, /* admitsByFrequency= */ false);
    return new OffHeapStore<>(shards, seededHasher(), layout, onEviction);
  }

  static <K, V> Store<K, V> mirror(long maxBytes, EntryLayout<K, V> layout) {
    Shard[] shards = shards(maxBytes, /* admitsByFrequency= */ true);
    return new OffHeapStore<>(shards, seededHasher(), layout, null);
  }

  OffHeapStore(
      Shard[] shards,
      ToLongFunction<byte[]> hasher,
      EntryLayout<K, V> layout,
      @Nullable BiConsumer<K, V> onEviction) {
    this.shards = shards;
    this.hasher = hasher;
    this.layout = layout;
    this.valueDecoder = layout::value;
    this.onEviction = new EvictionCallback<>(onEviction);
  }

  private static Shard[] shards(long maxBytes, boolean admitsByFrequency) {
    long limit = Math.min(DirectMemory.limit(), MAX_BYTES);
    if (maxBytes > limit) {
      throw new CacheException(
          "An offheap store of "
              + maxBytes
              + " bytes exceeds this JVM's limit of "
              + limit
              + " bytes of direct memory. Raise -XX:MaxDirectMemorySize, which defaults to -Xmx,"
              + " or lower max-bytes");
    }
    Shard[] shards = new Shard[(int) Long.highestOneBit((maxBytes / MIN_SHARD_BYTES) | 1)];
    int shardBytes = (int) (maxBytes / shards.length);
    PagePool.Shortage shortage = new PagePool.Shortage();
    Arrays.setAll(shards, unused -> new Shard(shardBytes, admitsByFrequency, shortage));
    return shards;
  }

  /** Keys come from other machines. Without the seed, nobody can pick ones that collide. */
  private static ToLongFunction<byte[]> seededHasher() {
    SecureRandom random = new SecureRandom();
    return Hashing.polymurHash2_0(random.nextLong(), random.nextLong())::hashBytesToLong;
  }

  @Override
  public @Nullable V get(K key) {
    return read(key, /* countUse= */ true);
  }

  @Override
  public @Nullable V peek(K key) {
    return read(key, /* countUse= */ false);
  }

  private @Nullable V read(K key, boolean countUse) {
    byte[] keyBytes = layout.keyBytes(key);
    long hash = hasher.applyAsLong(keyBytes);
    return shard(hash).read((int) hash, keyBytes, countUse, valueDecoder);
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
    byte[] keyBytes = layout.keyBytes(key);
    long hash = hasher.applyAsLong(keyBytes);
    List<Shard.Copy> evicted = onEviction.isSet() ? new ArrayList<>() : null;
    boolean held =
        shard(hash).add((int) hash, keyBytes, layout.valueBytes(value), mayEvict, evicted);
    if (evicted != null && !evicted.isEmpty()) {
      onEviction.report(evicted.stream().map(this::decode).toList());
    }
    return held;
  }

  private Evicted<K, V> decode(Shard.Copy entry) {
    return new Evicted<>(layout.key(entry.key()), layout.value(entry.value()));
  }

  private Shard shard(long hash) {
    return shards[(int) (hash >>> 32) & (shards.length - 1)];
  }

  @Override
  public Iterator<K> keys() {
    return KeyWalk.anyOrder(shards, layout::key);
  }

  @Override
  public Iterator<K> hottestKeys() {
    return KeyWalk.hottestFirst(shards, layout::key, hottestWalks.getAndIncrement());
  }

  @Override
  public long bytes() {
    return Arrays.stream(shards).mapToLong(Shard::bytes).sum();
  }

  @Override
  public long entries() {
    return Arrays.stream(shards).mapToLong(Shard::entries).sum();
  }

  @Override
  public long evictions() {
    return Arrays.stream(shards).mapToLong(Shard::evictions).sum();
  }

  @Override
  public void close() {
    for (Shard shard : shards) {
      shard.close();
    }
  }
}
