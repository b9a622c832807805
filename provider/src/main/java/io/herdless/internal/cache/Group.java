package io.herdless.internal.cache;

import io.herdless.CacheStatistics;
import io.herdless.StoreType;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.handover.Handover;
import io.herdless.internal.load.Context;
import io.herdless.internal.load.Engine;
import io.herdless.internal.load.Lookup;
import io.herdless.internal.load.Missed;
import io.herdless.internal.load.Pacer;
import io.herdless.internal.load.Pending;
import io.herdless.internal.load.Request;
import io.herdless.internal.load.Work;
import io.herdless.internal.peer.Fleet;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.runtime.Callbacks;
import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.stats.Activity;
import io.herdless.internal.stats.Counters;
import io.herdless.internal.stats.HotKeys;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One cache on one node. A read looks in the store, then in the mirror, and leaves the rest of its
 * path to the {@link Engine}.
 *
 * <p>A read throws {@link javax.cache.integration.CacheLoaderException} for what the loader threw,
 * {@link IllegalStateException} if the group closes under it, and {@link
 * javax.cache.CacheException} for anything else.
 */
public final class Group<K, V> implements AutoCloseable {
  private static final int SAMPLE = 256;
  private static final KeyContents<Object> ITSELF = key -> key;

  /** The heap that the user has given this cache alone. */
  final long ownHeapBudget;

  private final KeyFormat<K> keys;
  private final ValueFormat<V> values;
  private final Fleet fleet;
  private final Counters counters = new Counters();
  private final Holdings holdings;
  private final Engine<K, V> engine;
  private final Scheduler scheduler;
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
    scheduler = node.scheduler;
    hotKeys = node.showsKeys ? new HotKeys() : null;
    Context<K, V> context =
        new Context<>(
            spec.id(),
            spec.loadTimeout(),
            keys,
            values,
            spec.origin(),
            spec.onLoad(),
            holdings,
            fleet,
            node.limits,
            scheduler,
            node.pool,
            new Pacer(spec.loadTimeout(), scheduler),
            node.callbacks,
            new Callbacks(scheduler),
            counters,
            () -> node.tracer,
            node.log);
    Handover handover = new Handover(context);
    engine = new Engine<>(context, handover);
    owner = new Owner(context, holdings, engine, handover);
  }

  /** Reads a key. If no node holds it, its owner loads it, or else the result is null. */
  public @Nullable V get(K key, boolean load) {
    Object found = find(key);
    return found instanceof Missed missed ? await(key, missed, load, null) : read(found);
  }

  /** Reads a key. If no node holds it, one of the callers that want it runs its own function. */
  public @Nullable V get(K key, Function<? super K, ? extends @Nullable V> function) {
    Object found = find(key);
    return found instanceof Missed missed
        ? await(key, missed, true, Work.of(function, value -> true))
        : read(found);
  }

  /** Reads a key if this node holds it, and otherwise gives a {@link Missed} and counts nothing. */
  public @Nullable Object getHere(K key, @Nullable KeyContents<? super K> contents) {
    Object found = contents == null ? find(key) : find(key, contents);
    return found instanceof Missed ? found : read(found);
  }

  public Object idOf(K key) {
    return keys.id(key);
  }

  /** Reads a key with a function that is shared on other terms, and that returns no stage. */
  public @Nullable V get(K key, Work<K, V> work) {
    Object found = find(key);
    return found instanceof Missed missed ? await(key, missed, true, work) : read(found);
  }

  public CompletableFuture<@Nullable V> getAsync(K key, Work<K, V> work) {
    return getAsync(key, true, work);
  }

  public CompletableFuture<@Nullable V> getAsync(K key, boolean load) {
    return getAsync(key, load, null);
  }

  /** Reads keys with one request to each owner, and leaves out those that have no value. */
  public Map<K, V> getAll(Collection<? extends K> wanted, boolean load) {
    Map<K, V> found = new HashMap<>();
    List<Lookup<K, V>> lookups = takeHits(wanted, found);
    if (!lookups.isEmpty()) {
      engine.request(lookups, load ? Mode.LOAD_ALL : Mode.PEEK).counted().await();
    }
    return addValues(lookups, found);
  }

  /** As above, with one call of a function for the keys whose leases this caller gets. */
  public Map<K, V> getAll(
      Collection<? extends K> wanted,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends @Nullable V>> function) {
    Map<K, V> found = new HashMap<>();
    List<Lookup<K, V>> lookups = takeHits(wanted, found);
    if (!lookups.isEmpty()) {
      engine.bulkRequest(lookups, function).counted().await();
    }
    return addValues(lookups, found);
  }

  public CompletableFuture<Map<K, V>> getAllAsync(Collection<? extends K> wanted, boolean load) {
    Map<K, V> found = new HashMap<>();
    List<Lookup<K, V>> lookups = takeHits(wanted, found);
    return lookups.isEmpty()
        ? CompletableFuture.completedFuture(found)
        : engine
            .request(lookups, load ? Mode.LOAD_ALL : Mode.PEEK)
            .counted()
            .start(() -> addValues(lookups, found));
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
        lookups.add(engine.lookup(key, id));
      }
    }
    return () -> engine.request(lookups, Mode.LOAD_ALL).await();
  }

  /** Tells whether this node or the owner holds a value for the key. Loads and counts nothing. */
  public boolean contains(K key) {
    Object id = keys.id(key);
    Held held = holdings.peek(id);
    if (held != null) {
      return held != Held.ABSENT;
    }
    Lookup<K, V> lookup = engine.lookup(key, id);
    engine.request(List.of(lookup), Mode.CONTAINS).await();
    return lookup.exists();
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
    long now = scheduler.now();
    Map<Object, Long> running = new HashMap<>();
    for (Pending load : engine.loadsUnderWay()) {
      running.put(keys.idOfBytes(load.key()), (now - load.startedAt()) / 1_000_000);
    }
    return Activity.of(counters, hotKeys, running, keys);
  }

  public Owner owner() {
    return owner;
  }

  /** Releases every waiter, interrupts the loads, and drops the entries. */
  @Override
  public void close() {
    engine.awaitCollection();
    onClose.accept(this);
    engine.close();
    holdings.close();
  }

  private @Nullable V await(K key, Missed missed, boolean load, @Nullable Work<K, V> work) {
    Lookup<K, V> lookup = engine.lookup(key, missed.id());
    request(lookup, load, work).await();
    return lookup.value();
  }

  private CompletableFuture<@Nullable V> getAsync(K key, boolean load, @Nullable Work<K, V> work) {
    Object found = find(key);
    if (!(found instanceof Missed missed)) {
      return CompletableFuture.<@Nullable V>completedFuture(read(found));
    }
    Lookup<K, V> lookup = engine.lookup(key, missed.id());
    return request(lookup, load, work).<@Nullable V>start(lookup::value);
  }

  private Request<K, V> request(Lookup<K, V> lookup, boolean load, @Nullable Work<K, V> work) {
    return work != null
        ? engine.request(lookup, work).counted()
        : engine.request(List.of(lookup), load ? Mode.LOAD : Mode.PEEK).counted();
  }

  private Map<K, V> addValues(List<Lookup<K, V>> lookups, Map<K, V> found) {
    for (Lookup<K, V> lookup : lookups) {
      V value = lookup.value();
      if (value != null) {
        found.put(lookup.key(), value);
      }
    }
    return found;
  }

  /** The first step of every read. Returns the packed value, or else what it has missed. */
  private Object find(K key) {
    return find(key, key instanceof Record ? ITSELF : null);
  }

  /** Only a key with contents may take a shortcut. */
  private Object find(K key, @Nullable KeyContents<? super K> contents) {
    if (hotKeys != null && ThreadLocalRandom.current().nextInt(HotKeys.ONE_IN) == 0) {
      hotKeys.sample(keys.id(key));
    }
    Object packed = contents != null ? shortcut(key) : null;
    if (packed != null) {
      return packed;
    }
    Object id = keys.id(key);
    packed = hit(key, id, contents);
    return packed != null ? packed : new Missed(id);
  }

  /** A sample goes the long way, so that the store still learns which keys are hot. */
  private @Nullable Object shortcut(K key) {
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

  private void addShortcut(
      Shortcuts shortcuts, K key, @Nullable KeyContents<? super K> contents, Object packed) {
    if (contents != null) {
      holdings.addShortcut(shortcuts, key, contents, packed);
    }
  }

  private @Nullable Object hit(K key, Object id, @Nullable KeyContents<? super K> contents) {
    Object packed = holdings.store.get(id);
    if (packed != null) {
      counters.storeHits.increment();
      addShortcut(holdings.toStore, key, contents, packed);
      return packed;
    }
    packed = holdings.mirror.get(id);
    if (packed != null) {
      counters.mirrorHits.increment();
      addShortcut(holdings.toMirror, key, contents, packed);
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
        lookups.add(engine.lookup(key, missed.id()));
      } else if (packed != Held.ABSENT) {
        found.put(key, values.readPacked(packed));
      }
    }
    return lookups;
  }
}
