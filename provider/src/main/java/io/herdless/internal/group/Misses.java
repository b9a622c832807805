package io.herdless.internal.group;

import io.herdless.internal.codec.KeyFormat;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The gets of one group that have missed here: traces and counts each, and leaves its path to a
 * {@link Resolver}, a {@link CallSite} or an {@link AsyncGet}.
 */
final class Misses<K, V> {
  private final String name;
  private final KeyFormat<K> keys;
  private final Duration loadTimeout;
  private final Groups node;
  private final Counters counters;
  private final Resolver<K, V> resolver;
  private final Loads<K, V> loads;
  private final Calls calls;

  Misses(
      GroupSpec<K, V> spec, Groups node, Resolver<K, V> resolver, Loads<K, V> loads, Calls calls) {
    name = spec.name();
    keys = spec.keys();
    loadTimeout = spec.loadTimeout();
    counters = loads.counters;
    this.node = node;
    this.resolver = resolver;
    this.loads = loads;
    this.calls = calls;
  }

  Lookup<K, V> lookup(K key, Object id) {
    byte[] bytes = keys.bytes(id);
    return new Lookup<>(name, key, id, bytes, node.fleet.route(bytes));
  }

  @Nullable V get(K key, Object id, Mode mode) {
    Lookup<K, V> lookup = lookup(key, id);
    try {
      // Here and below, a lambda would cost a JVM's first get more than the get does.
      Tracer.Span span = begin(lookup);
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

  @Nullable V get(
      K key,
      Object id,
      Function<? super K, ? extends @Nullable V> function,
      Predicate<? super V> keep) {
    Lookup<K, V> lookup = lookup(key, id);
    try {
      resolver.check(lookup, Mode.BORROW);
      Tracer.Span span = begin(lookup);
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

  /** Adds what it finds to the hits, and returns them. */
  Map<K, V> getAll(List<Lookup<K, V>> lookups, Mode mode, Map<K, V> hits) {
    try {
      Tracer.Span span = begin(lookups);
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
    return addValues(lookups, hits);
  }

  CompletableFuture<@Nullable V> getAsync(K key, Object id, Mode mode) {
    List<Lookup<K, V>> lookup = List.of(lookup(key, id));
    return counted(
        new AsyncGet<>(resolver, node, lookup, mode, loadTimeout)::start,
        lookup,
        () -> lookup.get(0).value);
  }

  CompletableFuture<@Nullable V> getAsync(K key, Object id, Work<K, V> work) {
    Lookup<K, V> lookup = lookup(key, id);
    resolver.checkLength(lookup);
    return counted(callSite(lookup, work)::getAsync, List.of(lookup), () -> lookup.value);
  }

  CompletableFuture<Map<K, V>> getAllAsync(List<Lookup<K, V>> lookups, Mode mode, Map<K, V> hits) {
    return counted(
        new AsyncGet<>(resolver, node, lookups, mode, loadTimeout)::start,
        lookups,
        () -> addValues(lookups, hits));
  }

  private Tracer.@Nullable Span begin(Lookup<K, V> lookup) {
    return node.tracer == null ? null : begin(List.of(lookup));
  }

  private Tracer.@Nullable Span begin(List<Lookup<K, V>> lookups) {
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
    Tracer.Span span = begin(lookups);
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

  private Map<K, V> addValues(List<Lookup<K, V>> lookups, Map<K, V> found) {
    for (Lookup<K, V> lookup : lookups) {
      if (lookup.value != null) {
        found.put(lookup.key, lookup.value);
      }
    }
    return found;
  }
}
