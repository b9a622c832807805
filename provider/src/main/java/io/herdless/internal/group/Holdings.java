package io.herdless.internal.group;

import io.herdless.EvictionListener;
import io.herdless.StoreStatistics;
import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.runtime.NodeLog;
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
final class Holdings implements AutoCloseable {
  final Store<Object, Object> store;
  final Store<Object, Object> mirror;

  private final long storeBudget;
  private final long mirrorBudget;
  private final String name;
  private final KeyFormat<?> keys;
  private final boolean rememberAbsent;

  private final NodeLog log;

  <K, V> Holdings(GroupSpec<K, V> spec, boolean hasPeers, NodeLog log) {
    this.log = log;
    name = spec.name();
    keys = spec.keys();
    rememberAbsent = spec.rememberAbsent();
    mirrorBudget = hasPeers ? (long) (spec.maxBytes() * spec.hotFraction()) : 0;
    storeBudget = spec.maxBytes() - mirrorBudget;
    Layout layout = new Layout(spec.keys());
    store = Stores.store(spec.store(), storeBudget, layout, evictionCallback(spec, log));
    mirror = Stores.mirror(spec.store(), mirrorBudget, layout);
  }

  /** Looks in both places, and counts a use. */
  @Nullable Held get(Object id) {
    Object packed = store.get(id);
    return unpack(packed != null ? packed : mirror.get(id));
  }

  /** Looks in both places, and leaves the eviction order be. */
  @Nullable Held peek(Object id) {
    Object packed = store.peek(id);
    return unpack(packed != null ? packed : mirror.peek(id));
  }

  /** As {@link #peek}, in the store alone. */
  @Nullable Held stored(Object id) {
    return unpack(store.peek(id));
  }

  boolean mayMirror(Held held) {
    return mirrorBudget > held.length();
  }

  StoreStatistics statistics(Store<Object, Object> place) {
    long budget = place == store ? storeBudget : mirrorBudget;
    return new Snapshot(place.bytes(), budget, place.entries(), place.evictions());
  }

  /** Answers a flight if its value is here, and tells whether it was. */
  boolean answer(Flight flight, boolean loaded) {
    Held held = peek(flight.id);
    if (held != null) {
      flight.share();
      flight.answer(new Outcome.Found(held, loaded));
    }
    return held != null;
  }

  /** Whether the cache keeps such a value at all. */
  boolean keeps(Held held) {
    return held != Held.ABSENT || rememberAbsent;
  }

  /** Offers an entry to the store or mirror. Failing to keep a value never fails its callers. */
  void offer(Store<Object, Object> place, Object id, Held held) {
    try {
      if (keeps(held)) {
        place.outdate(() -> previousPeriod(id));
        place.add(id, held.pack());
      }
    } catch (CacheException e) {
      warnNotKept(e);
    }
  }

  /** Stores an entry unless that would evict another, and tells whether the key is now held. */
  boolean storeIfRoom(Object id, Held held) {
    try {
      return store.addIfRoom(id, held.pack());
    } catch (CacheException e) {
      warnNotKept(e);
      return false;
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
