package io.herdless.internal.group;

import io.herdless.EvictionListener;
import io.herdless.StoreStatistics;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.store.EntryLayout;
import io.herdless.internal.store.Store;
import io.herdless.internal.store.Stores;
import java.util.function.BiConsumer;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** What one node holds of one cache: the store and the mirror, both by key id. */
final class Holdings implements AutoCloseable {
  final Store<Object, Held> store;
  final Store<Object, Held> mirror;

  private final String name;
  private final boolean rememberAbsent;
  private final long storeBudget;
  private final long mirrorBudget;
  private final NodeLog log;

  <K, V> Holdings(GroupSpec<K, V> spec, boolean hasPeers, NodeLog log) {
    this.log = log;
    name = spec.name();
    rememberAbsent = spec.rememberAbsent();
    mirrorBudget = hasPeers ? (long) (spec.maxBytes() * spec.hotFraction()) : 0;
    storeBudget = spec.maxBytes() - mirrorBudget;
    Layout layout = new Layout(spec.keys());
    store = Stores.store(spec.store(), storeBudget, layout, evictionCallback(spec, log));
    mirror = Stores.mirror(spec.store(), mirrorBudget, layout);
  }

  /** Looks in both places, and counts a use. */
  @Nullable Held get(Object id) {
    Held held = store.get(id);
    return held != null ? held : mirror.get(id);
  }

  /** Looks in both places, and leaves the eviction order be. */
  @Nullable Held peek(Object id) {
    Held held = store.peek(id);
    return held != null ? held : mirror.peek(id);
  }

  boolean hasMirror() {
    return mirrorBudget > 0;
  }

  /** Whether the cache keeps such a value at all. */
  boolean keeps(Held held) {
    return held != Held.ABSENT || rememberAbsent;
  }

  /** Offers an entry to the store or mirror. Failing to keep a value never fails its callers. */
  void offer(Store<Object, Held> place, Object id, Held held) {
    try {
      if (keeps(held)) {
        place.add(id, held);
      }
    } catch (CacheException e) {
      log.warnSparingly(
          "store " + name, "Cache '" + name + "' could not keep a value: " + e.getMessage());
    }
  }

  StoreStatistics storeStatistics() {
    return new Snapshot(store.bytes(), storeBudget, store.entries(), store.evictions());
  }

  StoreStatistics mirrorStatistics() {
    return new Snapshot(mirror.bytes(), mirrorBudget, mirror.entries(), mirror.evictions());
  }

  @Override
  public void close() {
    store.close();
    mirror.close();
  }

  private static <K, V> @Nullable BiConsumer<Object, Held> evictionCallback(
      GroupSpec<K, V> spec, NodeLog log) {
    EvictionListener<? super K, ? super V> listener = spec.onEviction();
    if (listener == null) {
      return null;
    }
    return (id, held) -> {
      try {
        if (held != Held.ABSENT) {
          listener.onEviction(spec.keys().key(id), spec.values().read(held));
        }
      } catch (RuntimeException | Error e) {
        log.warnSparingly(
            "eviction " + spec.name(),
            "The eviction listener of cache '" + spec.name() + "' threw " + e);
      }
    };
  }

  private record Snapshot(long bytes, long maxBytes, long entries, long evictions)
      implements StoreStatistics {}

  private record Layout(KeyFormat<?> keys) implements EntryLayout<Object, Held> {
    @Override
    public long heapBytes(Object id, Held held) {
      return keys.heapBytes(id) + (held == Held.ABSENT ? 0 : held.heapBytes());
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
    public byte @Nullable [] valueBytes(Held held) {
      return held == Held.ABSENT ? null : held.bytes();
    }

    @Override
    public Held value(byte @Nullable [] bytes) {
      return bytes == null ? Held.ABSENT : Held.ofBytes(bytes);
    }
  }
}
