package io.herdless.internal.group;

import io.herdless.CacheStatistics;
import io.herdless.StoreType;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.ValueFormat;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One cache on one node. A read looks in the store, then in the mirror, and leaves the rest of its
 * path to {@link Misses}.
 *
 * <p>A read throws {@link javax.cache.integration.CacheLoaderException} for what the loader threw,
 * {@link IllegalStateException} if the group closes under it, and {@link
 * javax.cache.CacheException} for anything else.
 */
public final class Group<K, V> implements AutoCloseable {
  private static final int SAMPLE = 256;

  /** What a look here gives for a key that is not held. */
  private record Missed(Object id) {}

  /** The heap that the user has given this cache alone. */
  final long ownHeapBudget;

  private final KeyFormat<K> keys;
  private final ValueFormat<V> values;
  private final Fleet fleet;
  private final Counters counters = new Counters();
  private final Holdings holdings;
  private final Resolver<K, V> resolver;
  private final Loads<K, V> loads;
  private final Misses<K, V> misses;
  private final Owner owner;
  private final @Nullable HotKeys hotKeys;
  private final Consumer<Group<K, V>> onClose;

  Group(GroupSpec<K, V> spec, Groups node, Consumer<Group<K, V>> onClose) {
    this.onClose = onClose;

    ownHeapBudget = spec.sharesBudget() || spec.store() == StoreType.OFFHEAP ? 0 : spec.maxBytes();
    keys = spec.keys();
    values = spec.values();
    fleet = node.fleet;
    holdings = new Holdings(spec, node, counters);
    Handover<V> handover = new Handover<>(spec, node, holdings, counters);

    hotKeys = node.showsKeys ? new HotKeys() : null;
    Calls calls = new Calls(spec.loadTimeout(), node.threads);
    loads = new Loads<>(spec, node, holdings, counters, handover);
    resolver = new Resolver<>(spec, node, holdings, counters, loads, handover, calls);
    misses = new Misses<>(spec, node, resolver, loads, calls);
    owner = new Owner(spec, holdings, loads, handover, calls, counters);
  }

  /** Reads a key. If no node holds it, its owner loads it, or else the result is null. */
  public @Nullable V get(K key, boolean load) {
    Object found = find(key);
    return found instanceof Missed missed
        ? misses.get(key, missed.id, load ? Mode.LOAD : Mode.PEEK)
        : read(found);
  }

  /** Reads a key. If no node holds it, one of the callers that want it runs its own function. */
  public @Nullable V get(
      K key, Function<? super K, ? extends @Nullable V> function, Predicate<? super V> keep) {
    Object found = find(key);
    return found instanceof Missed missed
        ? misses.get(key, missed.id, function, keep)
        : read(found);
  }

  public CompletableFuture<@Nullable V> getAsync(K key, Work<K, V> work) {
    Object found = find(key);
    return found instanceof Missed missed
        ? misses.getAsync(key, missed.id, work)
        : CompletableFuture.<@Nullable V>completedFuture(read(found));
  }

  public CompletableFuture<@Nullable V> getAsync(K key, boolean load) {
    Object found = find(key);
    return found instanceof Missed missed
        ? misses.getAsync(key, missed.id, load ? Mode.LOAD : Mode.PEEK)
        : CompletableFuture.<@Nullable V>completedFuture(read(found));
  }

  /** Reads keys with one request to each owner, and leaves out those that have no value. */
  public Map<K, V> getAll(Collection<? extends K> wanted, boolean load) {
    Map<K, V> found = new HashMap<>();
    return misses.getAll(takeHits(wanted, found), load ? Mode.LOAD_ALL : Mode.PEEK, found);
  }

  public CompletableFuture<Map<K, V>> getAllAsync(Collection<? extends K> wanted, boolean load) {
    Map<K, V> found = new HashMap<>();
    List<Lookup<K, V>> lookups = takeHits(wanted, found);
    return lookups.isEmpty()
        ? CompletableFuture.completedFuture(found)
        : misses.getAllAsync(lookups, load ? Mode.LOAD_ALL : Mode.PEEK, found);
  }

  /**
   * Takes the keys as they are now, and returns the work of having their owners load the missing
   * ones. That counts no gets.
   */
  public Runnable prepareLoad(Collection<? extends K> wanted) {
    List<Lookup<K, V>> lookups = new ArrayList<>();
    for (K key : wanted) {
      Object id = keys.id(key);
      if (holdings.peek(id) == null) {
        lookups.add(misses.lookup(key, id));
      }
    }
    return () -> resolver.resolve(lookups, Mode.LOAD_ALL);
  }

  /** Tells whether this node or the owner holds a value for the key. Loads and counts nothing. */
  public boolean contains(K key) {
    Object id = keys.id(key);
    Held held = holdings.peek(id);
    if (held != null) {
      return held != Held.ABSENT;
    }
    Lookup<K, V> lookup = misses.lookup(key, id);
    resolver.resolve(lookup, Mode.CONTAINS);
    return lookup.exists;
  }

  /** Walks the values in this node's store, while it may change. Counts nothing. */
  public Iterator<Map.Entry<K, V>> entries() {
    Iterator<Object> ids = holdings.store.keys();
    return new Iterator<>() {
      private Map.@Nullable Entry<K, V> next;

      @Override
      public boolean hasNext() {
        while (next == null && ids.hasNext()) {
          Object id = ids.next();
          Held held = holdings.stored(id);
          if (held != null && held != Held.ABSENT) {
            next = Map.entry(keys.key(id), values.read(held));
          }
        }
        return next != null;
      }

      @Override
      public Map.Entry<K, V> next() {
        Map.Entry<K, V> entry = hasNext() ? next : null;
        if (entry == null) {
          throw new NoSuchElementException();
        }
        next = null;
        return entry;
      }
    };
  }

  /** The URL of the key's owner, or null on a single node. */
  public @Nullable String ownerOf(K key) {
    return fleet.ownerOf(keys.bytes(keys.id(key)));
  }

  public CacheStatistics statistics() {
    return counters.snapshot(
        holdings.statistics(holdings.store), holdings.statistics(holdings.mirror));
  }

  /** May run the application's code, to write its keys. */
  public Activity activity() {
    return Activity.of(counters, hotKeys, loads.underWay(), keys);
  }

  public Owner owner() {
    return owner;
  }

  /** Releases every waiter, interrupts the loads, and drops the entries. */
  @Override
  public void close() {
    onClose.accept(this);
    resolver.close();
    holdings.close();
  }

  /** The first step of every read. Returns the packed value, or else what it has missed. */
  private Object find(K key) {
    if (hotKeys != null && ThreadLocalRandom.current().nextInt(HotKeys.ONE_IN) == 0) {
      hotKeys.sample(keys.id(key));
    }
    Object packed = key instanceof Record record ? shortcut(record) : null;
    if (packed != null) {
      return packed;
    }
    Object id = keys.id(key);
    packed = hit(key, id);
    return packed != null ? packed : new Missed(id);
  }

  /** A sample goes the long way, so that the store still learns which keys are hot. */
  private @Nullable Object shortcut(Record key) {
    if (ThreadLocalRandom.current().nextInt(SAMPLE) == 0) {
      return null;
    }
    Object packed = holdings.toStore.get(key);
    if (packed != null) {
      counters.storeHits.increment();
    } else if ((packed = holdings.toMirror.get(key)) != null) {
      counters.mirrorHits.increment();
    }
    return packed;
  }

  private void addShortcut(Shortcuts shortcuts, K key, Object packed) {
    if (key instanceof Record record) {
      holdings.addShortcut(shortcuts, record, packed);
    }
  }

  private @Nullable Object hit(K key, Object id) {
    Object packed = holdings.store.get(id);
    if (packed != null) {
      counters.storeHits.increment();
      addShortcut(holdings.toStore, key, packed);
      return packed;
    }
    packed = holdings.mirror.get(id);
    if (packed != null) {
      counters.mirrorHits.increment();
      addShortcut(holdings.toMirror, key, packed);
    }
    return packed;
  }

  private @Nullable V read(Object packed) {
    return packed == Held.ABSENT ? null : values.readPacked(packed);
  }

  /** Returns the lookups of the keys that missed. */
  private List<Lookup<K, V>> takeHits(Collection<? extends K> wanted, Map<K, V> found) {
    List<Lookup<K, V>> lookups = new ArrayList<>();
    for (K key : wanted) {
      Object packed = find(key);
      if (packed instanceof Missed missed) {
        lookups.add(misses.lookup(key, missed.id));
      } else if (packed != Held.ABSENT) {
        found.put(key, values.readPacked(packed));
      }
    }
    return lookups;
  }
}
