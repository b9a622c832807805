package io.herdless.internal.jcache;

import io.herdless.internal.runtime.NodeLog;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.configuration.Factory;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryEventFilter;
import javax.cache.event.CacheEntryListener;

/**
 * One cache's entry listeners. A synchronous one runs on the loading thread before any caller gets
 * the value; an asynchronous one hears of loads in order, on one other thread.
 */
final class Listeners<K, V> implements AutoCloseable {
  private record Registration<K, V>(
      CacheEntryListener<? super K, ? super V> listener,
      CacheEntryEventFilter<? super K, ? super V> filter,
      Executor executor,
      Resources resources) {}

  private final String cache;
  private final Resources cacheResources;
  private final Executor workers;
  private final NodeLog log;
  private final Map<CacheEntryListenerConfiguration<K, V>, Registration<K, V>> registrations =
      new ConcurrentHashMap<>();
  private volatile boolean closed;

  Listeners(String cache, Resources cacheResources, Executor workers, NodeLog log) {
    this.cache = cache;
    this.cacheResources = cacheResources;
    this.workers = workers;
    this.log = log;
  }

  void register(CacheEntryListenerConfiguration<K, V> configuration) {
    Resources resources = cacheResources.sibling();
    try {
      if (registrations.containsKey(configuration)
          || registrations.putIfAbsent(configuration, create(configuration, resources)) != null) {
        throw new IllegalArgumentException(
            "Cache '" + cache + "' already has a listener with this configuration");
      }
    } catch (RuntimeException | Error e) {
      resources.close();
      throw e;
    }
    // Read after the put: either close() sees this registration, or this sees the close.
    if (closed) {
      close();
    }
  }

  void deregister(CacheEntryListenerConfiguration<K, V> configuration) {
    Registration<K, V> registration = registrations.remove(configuration);
    if (registration != null) {
      registration.resources.close();
    }
  }

  boolean isEmpty() {
    return registrations.isEmpty();
  }

  List<CacheEntryListenerConfiguration<K, V>> configurations() {
    return List.copyOf(registrations.keySet());
  }

  /** Gives each listener an event of its own, so that none sees another's changes to a copy. */
  void created(Supplier<CacheEntryEvent<K, V>> events) {
    for (Registration<K, V> registration : registrations.values()) {
      if (registration.listener instanceof CacheEntryCreatedListener) {
        try {
          registration.executor.execute(() -> deliver(registration, events));
        } catch (RuntimeException | Error e) {
          failed(e);
        }
      }
    }
  }

  /** Looks nothing up by its configuration, which the application may have changed since. */
  @Override
  public void close() {
    closed = true;
    registrations.values().forEach(registration -> registration.resources.close());
  }

  private Registration<K, V> create(
      CacheEntryListenerConfiguration<K, V> configuration, Resources resources) {
    Factory<CacheEntryListener<? super K, ? super V>> listeners =
        configuration.getCacheEntryListenerFactory();
    if (listeners == null) {
      throw new IllegalArgumentException(
          "A listener configuration of cache '" + cache + "' has no listener factory");
    }
    CacheEntryListener<? super K, ? super V> listener = resources.create(listeners, "listener");
    Factory<CacheEntryEventFilter<? super K, ? super V>> filters =
        configuration.getCacheEntryEventFilterFactory();
    CacheEntryEventFilter<? super K, ? super V> filter =
        filters == null ? event -> true : resources.create(filters, "filter");
    Executor executor =
        configuration.isSynchronous()
            ? Runnable::run
            : new BoundedExecutor(workers, 1, this::failed);
    return new Registration<>(listener, filter, executor, resources);
  }

  private void deliver(Registration<K, V> registration, Supplier<CacheEntryEvent<K, V>> events) {
    // A listener that was deregistered while the event waited has been closed.
    if (!registration.resources.enter()) {
      return;
    }
    try {
      CacheEntryEvent<K, V> event = events.get();
      if (registration.filter.evaluate(event)) {
        ((CacheEntryCreatedListener<? super K, ? super V>) registration.listener)
            .onCreated(List.of(event));
      }
    } finally {
      registration.resources.exit();
    }
  }

  private void failed(Throwable thrown) {
    log.warnSparingly(
        "listener " + cache,
        "A listener of cache '" + cache + "' failed to take an event: " + thrown);
  }
}
