package io.herdless.internal.cache;

import io.herdless.EvictionListener;
import io.herdless.StoreStatistics;
import io.herdless.StoreType;
import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.handover.Provenance;
import io.herdless.internal.load.Storage;
import io.herdless.internal.peer.Alone;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.stats.Counters;
import io.herdless.internal.store.EntryLayout;
import io.herdless.internal.store.Store;
import io.herdless.internal.store.Stores;
import java.time.DateTimeException;
import java.util.function.BiConsumer;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * What one node holds of one cache: the store and the mirror, which keep {@linkplain Held#pack
 * packed} values by key id.
 */
final class Holdings implements Storage, SharedBudget.Tenant, AutoCloseable {
  /** A shortcut keeps a key object, which may weigh twice what its entry does. */
  private static final int SHORTCUTS_BELOW_ONE_IN = 3;

  final Store<Object, Object> store;
  final Store<Object, Object> mirror;

  final Provenance provenance;
  final Shortcuts toStore = new Shortcuts();
  final Shortcuts toMirror = new Shortcuts();

  private final Room room;
  private final SharedBudget.@Nullable Share share;
  private final long maxBytes;
  private final double hotFraction;
  private final boolean takesShortcuts;
  private final Counters counters;
  private final String name;
  private final KeyFormat<?> keys;
  private final boolean rememberAbsent;
  private final NodeLog log;

  /** Whether a key that could take a shortcut has been hit. */
  private volatile boolean wantsShortcuts;

  <K, V> Holdings(GroupSpec<K, V> spec, Groups node, Counters counters) {
    this.counters = counters;
    log = node.log;
    name = spec.name();
    keys = spec.keys();
    rememberAbsent = spec.rememberAbsent();
    maxBytes = spec.maxBytes();
    hotFraction = node.fleet == Alone.FLEET ? 0 : spec.hotFraction();
    takesShortcuts = spec.store() == StoreType.HEAP;
    provenance = new Provenance(node.fleet, node.scheduler);
    Layout layout = new Layout(spec.keys());
    share = spec.sharesBudget() ? node.budget.open(maxBytes) : null;
    long limit = limit();
    long reserve = Room.reserve(limit, hotFraction);
    store = Stores.store(spec.store(), limit - reserve, layout, evictionCallback(spec, log));
    mirror = Stores.mirror(spec.store(), reserve, layout);
    room = new Room(store, mirror, this::limit, hotFraction, spec.store() != StoreType.OFFHEAP);
    if (share != null) {
      share.moveIn(this);
    }
  }

  @Override
  public long needed() {
    return room.needed();
  }

  @Override
  public long used() {
    return wantsShortcuts && isRoomy() ? Math.max(needed(), limitForShortcuts()) : needed();
  }

  @Override
  public long gets() {
    return counters.storeHits.sum()
        + counters.mirrorHits.sum()
        + counters.misses.sum()
        + counters.peerHits.sum()
        + counters.requestsServed.sum();
  }

  @Override
  public void resized() {
    room.resize();
    dropShortcutsIfCrowded();
  }

  private long limit() {
    return share == null ? maxBytes : share.bytes();
  }

  /** Remembers where a key led, while the cache is so empty that this costs it no entry. */
  <K> void addShortcut(Shortcuts shortcuts, K key, KeyContents<? super K> contents, Object packed) {
    boolean mayAdd = takesShortcuts && (isRoomy() || mayBorrow()) && shortcuts.wants(key);
    Object whole = mayAdd ? contents.of(key) : null;
    if (whole == null || !keys.isImmutable(whole)) {
      return;
    }
    wantsShortcuts = true;
    // A share grows with its entries, and so would always look nearly full.
    if (share != null && !isRoomy()) {
      share.borrow(limitForShortcuts());
    }
    shortcuts.add(key, packed);
    dropShortcutsIfCrowded();
  }

  private boolean mayBorrow() {
    return share != null && share.mayBorrow(limitForShortcuts());
  }

  private long limitForShortcuts() {
    return SHORTCUTS_BELOW_ONE_IN * (store.bytes() + mirror.bytes() + 1);
  }

  private boolean isRoomy() {
    return takesShortcuts && limitForShortcuts() <= limit();
  }

  private void dropShortcutsIfCrowded() {
    if (!isRoomy()) {
      toStore.clear();
      toMirror.clear();
    }
  }

  /** Looks in both places, and counts a use. */
  @Nullable Held get(Object id) {
    Object packed = store.get(id);
    return unpack(packed != null ? packed : mirror.get(id));
  }

  @Override
  public @Nullable Held peek(Object id) {
    Object packed = store.peek(id);
    return unpack(packed != null ? packed : mirror.peek(id));
  }

  /** As {@link #peek}, in the store alone. */
  @Nullable Held stored(Object id) {
    return unpack(store.peek(id));
  }

  @Override
  public boolean isStored(Object id) {
    return store.peek(id) != null;
  }

  @Override
  public boolean mayMirror(Held held) {
    return hotFraction > 0 && (share == null ? room.mirrorLimit() : maxBytes) > held.length();
  }

  /** What the mirror has borrowed counts as its own, so the two budgets add up to the cache's. */
  StoreStatistics statistics(Store<Object, Object> place) {
    long limit = limit();
    long mirrored = mirror.bytes();
    long forMirror = Math.min(limit, Math.max(Room.reserve(limit, hotFraction), mirrored));
    return place == store
        ? new Snapshot(store.bytes(), limit - forMirror, store.entries(), store.evictions())
        : new Snapshot(mirrored, forMirror, mirror.entries(), mirror.evictions());
  }

  @Override
  public boolean keeps(Held held) {
    return held != Held.ABSENT || rememberAbsent;
  }

  @Override
  public void store(Object id, byte[] key, Held value) {
    offer(store, id, key, value);
  }

  @Override
  public void mirror(Object id, byte[] key, Held value) {
    offer(mirror, id, key, value);
  }

  /** Failing to keep a value never fails its callers. */
  private void offer(Store<Object, Object> place, Object id, byte[] key, Held held) {
    try {
      if (keeps(held)) {
        if (keys.mayHavePeriod(id)) {
          place.outdate(() -> previousPeriod(id));
        }
        add(place, id, key, held, /* mayEvict= */ true);
      }
    } catch (CacheException e) {
      warnNotKept(e);
    }
  }

  @Override
  public boolean storeIfRoom(Object id, byte[] key, Held held) {
    try {
      return add(store, id, key, held, /* mayEvict= */ false);
    } catch (CacheException e) {
      warnNotKept(e);
      return false;
    }
  }

  private boolean add(
      Store<Object, Object> place, Object id, byte[] key, Held value, boolean mayEvict) {
    // What only makes a hit quicker must not keep a large value out.
    Held held = value.heapBytes() > maxBytes / 2 ? value.lean() : value;
    long weight = keys.heapBytes(id) + held.heapBytes();
    provenance.note(key, place == mirror);
    // No room is sought for an entry that could never fit.
    long expected = weight > maxBytes ? 0 : weight;
    room.expect(place, expected);
    try {
      if (share != null && share.canGrow()) {
        share.need(room.needed());
      }
      room.makeWay(place, expected);
      held = room.fits(place, weight) ? held : held.lean();
      if (!mayEvict) {
        return place.addIfRoom(id, held.pack());
      }
      place.add(id, held.pack());
      return true;
    } finally {
      room.arrived(place, expected);
      dropShortcutsIfCrowded();
    }
  }

  private @Nullable Object previousPeriod(Object id) {
    try {
      return keys.previousPeriod(id);
    } catch (CodecException | DateTimeException | ArithmeticException notAKeyHere) {
      return null;
    }
  }

  private void warnNotKept(CacheException cause) {
    log.warnSparingly(
        "store " + name, "Cache '" + name + "' could not keep a value: " + cause.getMessage());
  }

  @Override
  public void close() {
    store.close();
    mirror.close();
    toStore.clear();
    toMirror.clear();
    if (share != null) {
      share.close();
    }
  }

  private static <K, V> @Nullable BiConsumer<Object, Object> evictionCallback(
      GroupSpec<K, V> spec, NodeLog log) {
    EvictionListener<? super K, ? super V> listener = spec.onEviction();
    if (listener == null) {
      return null;
    }
    return (id, packed) -> {
      try {
        if (packed != Held.ABSENT) {
          listener.onEviction(spec.keys().key(id), spec.values().readPacked(packed));
        }
      } catch (RuntimeException | Error e) {
        log.warnSparingly(
            "eviction " + spec.name(),
            "The eviction listener of cache '" + spec.name() + "' threw " + e);
      }
    };
  }

  private static @Nullable Held unpack(@Nullable Object packed) {
    return packed == null ? null : Held.unpack(packed);
  }

  private record Snapshot(long bytes, long maxBytes, long entries, long evictions)
      implements StoreStatistics {}

  private record Layout(KeyFormat<?> keys) implements EntryLayout<Object, Object> {
    @Override
    public long heapBytes(Object id, Object packed) {
      return keys.heapBytes(id) + Held.unpack(packed).heapBytes();
    }

    @Override
    public byte[] keyBytes(Object id) {
      return keys.bytes(id);
    }

    @Override
    public Object key(byte[] bytes) {
      return keys.idOfBytes(bytes);
    }

    @Override
    public byte @Nullable [] valueBytes(Object packed) {
      return packed == Held.ABSENT ? null : Held.unpack(packed).bytes();
    }

    @Override
    public Object value(byte @Nullable [] bytes) {
      return bytes == null ? Held.ABSENT : Held.ofBytes(bytes).pack();
    }
  }
}
