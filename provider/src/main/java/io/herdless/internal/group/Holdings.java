package io.herdless.internal.group;

import io.herdless.EvictionListener;
import io.herdless.internal.codec.Held;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.store.Stores;
import java.util.function.BiConsumer;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** What one node holds of one cache: the store and the mirror, both by key id. */
final class Holdings implements AutoCloseable {
  final Shelf store;
  final Shelf mirror;

  private final String name;
  private final boolean rememberAbsent;

  private final NodeLog log;

  <K, V> Holdings(GroupSpec<K, V> spec, boolean hasPeers, NodeLog log) {
    this.log = log;
    name = spec.name();
    rememberAbsent = spec.rememberAbsent();
    long mirrorBudget = hasPeers ? (long) (spec.maxBytes() * spec.hotFraction()) : 0;
    long storeBudget = spec.maxBytes() - mirrorBudget;
    Shelf.Layout layout = new Shelf.Layout(spec.keys());
    store =
        new Shelf(
            Stores.store(spec.store(), storeBudget, layout, evictionCallback(spec, log)),
            storeBudget);
    mirror = new Shelf(Stores.mirror(spec.store(), mirrorBudget, layout), mirrorBudget);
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
  void offer(Shelf place, Object id, Held held) {
    try {
      if (keeps(held)) {
        place.add(id, held);
      }
    } catch (CacheException e) {
      warnNotKept(e);
    }
  }

  /** Stores an entry unless that would evict another, and tells whether the key is now held. */
  boolean storeIfRoom(Object id, Held held) {
    try {
      return store.addIfRoom(id, held);
    } catch (CacheException e) {
      warnNotKept(e);
      return false;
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
}
