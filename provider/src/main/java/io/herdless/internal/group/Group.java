package io.herdless.internal.group;

import io.herdless.CacheStatistics;
import io.herdless.StoreType;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.ValueFormat;
import java.time.Duration;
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
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One cache on one node. A read looks in the store, then in the mirror, and leaves the rest of its
 * path to {@link Resolver}.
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

  private final String name;
  private final KeyFormat<K> keys;
  private final ValueFormat<V> values;
  private final Fleet fleet;
  private final Counters counters = new Counters();
  private final Holdings holdings;
  private final Resolver<K, V> resolver;
  private final Loads<K, V> loads;
  private final Calls calls;
  private final Groups node;
  private final Duration loadTimeout;
  private final Owner owner;
  private final @Nullable HotKeys hotKeys;
  private final Consumer<Group<K, V>> onClose;

  Group(GroupSpec<K, V> spec, Groups node, Consumer<Group<K, V>> onClose) {
    this.onClose = onClose;
    name = spec.name();
    ownHeapBudget = spec.sharesBudget() || spec.store() == StoreType.OFFHEAP ? 0 : spec.maxBytes();
    keys = spec.keys();
    values = spec.values();
    fleet = node.fleet;
    holdings = new Holdings(spec, node, counters);
    Handover<V> handover = new Handover<>(spec, node, holdings, counters);
    this.node = node;
    hotKeys = node.showsKeys ? new HotKeys() : null;
    loadTimeout = spec.loadTimeout();
    calls = new Calls(loadTimeout, node.threads);
    loads = new Loads<>(spec, node, holdings, counters, handover);
    resolver = new Resolver<>(spec, node, holdings, counters, loads, handover, calls);
    owner = new Owner(spec, holdings, loads, handover, calls, counters);
  }

  /** Reads a key. If no node holds it, its owner loads it, or else the result is null. */
  public @Nullable V get(K key, boolean load) {
    Object found = find(key);
    if (!(found instanceof Missed missed)) {
      return read(found);
    }
    Lookup<K, V> lookup = lookup(key, missed.id);
    Mode mode = load ? Mode.LOAD : Mode.PEEK;
    try {
      Tracer.Span span = beginMiss(lookup);
      if (span == null) {
        resolver.resolve(lookup, mode);
      } else {
        span.during(() -> resolver.resolve(lookup, mode));
      }
      return lookup.value;
    } finally {
      count(lookup);
    }
  }

  /** Reads a key. If no node holds it, one of the callers that want it runs its own function. */
  public @Nullable V get(
      K key, Function<? super K, ? extends @Nullable V> function, Predicate<? super V> keep) {
    Object found = find(key);
    if (!(found instanceof Missed missed)) {
      return read(found);
    }
    Lookup<K, V> lookup = lookup(key, missed.id);
    try {
      resolver.check(lookup, Mode.BORROW);

      Tracer.Span span = beginMiss(lookup);
      if (span == null) {
        loadAtCallSite(lookup, function, keep);
      } else {
        span.during(() -> loadAtCallSite(lookup, function, keep));
      }
      return lookup.value;
    } finally {
      count(lookup);
    }
  }

  public CompletableFuture<@Nullable V> getAsync(K key, Work<K, V> work) {
    Object found = find(key);
    if (!(found instanceof Missed missed)) {
      return CompletableFuture.<@Nullable V>completedFuture(read(found));
    }
    Lookup<K, V> lookup = lookup(key, missed.id);
    resolver.checkLength(lookup);
    return counted(callSite(lookup, work)::getAsync, List.of(lookup), () -> lookup.value);
  }

  public CompletableFuture<@Nullable V> getAsync(K key, boolean load) {
    Object found = find(key);
    if (!(found instanceof Missed missed)) {
      return CompletableFuture.<@Nullable V>completedFuture(read(found));
    }
    List<Lookup<K, V>> lookup = List.of(lookup(key, missed.id));
    return counted(
        new AsyncGet<>(resolver, node, lookup, load ? Mode.LOAD : Mode.PEEK, loadTimeout)::start,
        lookup,
        () -> lookup.get(0).value);
  }

  /** Reads keys with one request to each owner, and leaves out those that have no value. */
  public Map<K, V> getAll(Collection<? extends K> wanted, boolean load) {
    Map<K, V> found = new HashMap<>();
    List<Lookup<K, V>> lookups = takeHits(wanted, found);
    Mode mode = load ? Mode.LOAD_ALL : Mode.PEEK;
    try {
      Tracer.Span span = beginMiss(lookups);
      if (span == null) {
        resolver.resolve(lookups, mode);
      } else {
        span.during(() -> resolver.resolve(lookups, mode));
      }
    } finally {
      for (Lookup<K, V> lookup : lookups) {
        count(lookup);
      }
    }
    return addValues(lookups, found);
  }

  public CompletableFuture<Map<K, V>> getAllAsync(Collection<? extends K> wanted, boolean load) {
    Map<K, V> found = new HashMap<>();
    List<Lookup<K, V>> lookups = takeHits(wanted, found);
    return lookups.isEmpty()
        ? CompletableFuture.completedFuture(found)
        : counted(
            new AsyncGet<>(resolver, node, lookups, load ? Mode.LOAD_ALL : Mode.PEEK, loadTimeout)
                ::start,
            lookups,
            () -> addValues(lookups, found));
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
        lookups.add(lookup(key, id));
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
    Lookup<K, V> lookup = lookup(key, id);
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

  private Lookup<K, V> lookup(K key, Object id) {
    byte[] bytes = keys.bytes(id);
    return new Lookup<>(name, key, id, bytes, fleet.route(bytes));
  }

  private Tracer.@Nullable Span beginMiss(Lookup<K, V> lookup) {
    return node.tracer == null ? null : beginMiss(List.of(lookup));
  }

  private Tracer.@Nullable Span beginMiss(List<Lookup<K, V>> lookups) {
    Tracer tracer = node.tracer;
    if (tracer == null || lookups.isEmpty()) {
      return null;
    }
    Tracer.Span span = tracer.miss(name);
    String parent = span.asParent();
    lookups.forEach(
        lookup -> lookup.trace = parent.length() > Tracer.MAX_PARENT_LENGTH ? "" : parent);
    return span;
  }

  private void count(Lookup<K, V> lookup) {
    (lookup.hit ? counters.peerHits : counters.misses).increment();
  }

  /** The caller's future. Whatever the caller does to it ends its own wait, and no one else's. */
  private <T extends @Nullable Object> CompletableFuture<T> counted(
      Supplier<CompletableFuture<?>> start, List<Lookup<K, V>> lookups, Supplier<T> result) {
    Tracer.Span span = beginMiss(lookups);
    CompletableFuture<?> get = start.get();
    CompletableFuture<T> future = new CompletableFuture<>();
    var unused =
        get.whenComplete(
            (none, thrown) -> {
              lookups.forEach(this::count);
              if (span != null) {
                span.end(thrown);
              }
              if (thrown == null) {
                future.complete(result.get());
              } else {
                future.completeExceptionally(thrown);
              }
            });
    var unusedToo = future.whenComplete((none, thrown) -> get.cancel(false));
    return future;
  }

  private void loadAtCallSite(
      Lookup<K, V> lookup,
      Function<? super K, ? extends @Nullable V> function,
      Predicate<? super V> keep) {
    if (!new FirstTurn<>(loads, calls, lookup, function, keep).take(resolver)) {
      callSite(lookup, Work.of(function, keep)).await();
    }
  }

  private CallSite<K, V> callSite(Lookup<K, V> lookup, Work<K, V> work) {
    return new CallSite<>(resolver, loads, calls, node, lookup, work, loadTimeout);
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
        lookups.add(lookup(key, missed.id));
      } else if (packed != Held.ABSENT) {
        found.put(key, values.readPacked(packed));
      }
    }
    return lookups;
  }

  private Map<K, V> addValues(List<Lookup<K, V>> lookups, Map<K, V> found) {
    for (Lookup<K, V> lookup : lookups) {
      if (lookup.value != null) {
        found.put(lookup.key, lookup.value);
      }
    }
    return found;
  }
}
