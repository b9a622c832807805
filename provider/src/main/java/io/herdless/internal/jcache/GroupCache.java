package io.herdless.internal.jcache;

import static java.util.Objects.requireNonNull;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessConfiguration;
import io.herdless.internal.cache.Group;
import io.herdless.internal.cache.KeyContents;
import io.herdless.internal.load.LoadListener;
import io.herdless.internal.load.Work;
import io.herdless.internal.runtime.BeanSlot;
import io.herdless.internal.settings.CacheSettings;
import java.lang.invoke.MethodType;
import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.integration.CompletionListener;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.EntryProcessorResult;
import org.jspecify.annotations.Nullable;

/** The reading half of {@link javax.cache.Cache}, over a group. */
final class GroupCache<K, V> extends ReadOnlyCache<K, V> implements CallSiteCache<K, V> {
  private final String name;
  private final NodeManager manager;
  private final HerdlessConfiguration<K, V> configuration;
  private final Class<?> keyType;
  private final boolean hasLoader;
  private final boolean readThrough;
  private final Duration loadTimeout;
  private final Resources resources;
  private final Listeners<K, V> listeners;
  private final BackgroundLoads backgroundLoads;
  private final Group<K, V> group;
  private final BeanSlot<StatisticsBean> statistics;
  private final BeanSlot<ConfigurationBean> management;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Keeps the configuration, which no one else may hold. */
  GroupCache(
      String name,
      NodeManager manager,
      Node node,
      HerdlessConfiguration<K, V> configuration,
      CacheSettings settings) {
    this.name = name;
    this.manager = manager;
    this.configuration = configuration;
    keyType = MethodType.methodType(configuration.getKeyType()).wrap().returnType();
    hasLoader = configuration.getCacheLoaderFactory() != null;
    readThrough = hasLoader && configuration.isReadThrough();
    loadTimeout = settings.loadTimeout();
    resources = new Resources(name, node.log());
    listeners = new Listeners<>(name, resources, node.workers(), node.log());
    backgroundLoads = new BackgroundLoads(name, node.workers(), node.log());
    statistics =
        new BeanSlot<>(
            BeanNames.of("CacheStatistics", manager.getURI(), name),
            () -> new StatisticsBean(this::statistics),
            node.log());
    management =
        new BeanSlot<>(
            BeanNames.of("CacheConfiguration", manager.getURI(), name),
            () -> new ConfigurationBean(this::currentConfiguration),
            node.log());
    try {
      configuration.getCacheEntryListenerConfigurations().forEach(listeners::register);
      group =
          node.groups()
              .open(
                  GroupSpecs.of(
                      name,
                      configuration,
                      settings,
                      manager.getClassLoader(),
                      manager.methodTypes(),
                      resources,
                      new Announcer()));
    } catch (RuntimeException | Error e) {
      listeners.close();
      resources.close();
      throw e;
    }
    enableStatistics(configuration.isStatisticsEnabled());
    enableManagement(configuration.isManagementEnabled());
  }

  @Override
  public @Nullable V get(K key) {
    check(key);
    StatisticsBean bean = statistics.bean();
    if (bean == null) {
      return group.get(key, readThrough);
    }
    long start = System.nanoTime();
    try {
      return group.get(key, readThrough);
    } finally {
      bean.recordGetTime(System.nanoTime() - start);
    }
  }

  @Override
  public Map<K, V> getAll(Set<? extends K> keys) {
    checkAll(keys);
    return timed(() -> group.getAll(keys, readThrough));
  }

  @Override
  public Map<K, V> getAll(
      Set<? extends K> keys,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends @Nullable V>> function) {
    checkAll(keys);
    requireNonNull(function, "function");
    return timed(() -> group.getAll(keys, function));
  }

  private Map<K, V> timed(Supplier<Map<K, V>> getAll) {
    StatisticsBean bean = statistics.bean();
    long start = System.nanoTime();
    try {
      return getAll.get();
    } finally {
      if (bean != null) {
        bean.recordGetTime(System.nanoTime() - start);
      }
    }
  }

  @Override
  public @Nullable V get(K key, Function<? super K, ? extends @Nullable V> function) {
    check(key);
    requireNonNull(function, "function");
    StatisticsBean bean = statistics.bean();
    if (bean == null) {
      return group.get(key, function);
    }
    return share(key, Work.of(function, value -> true));
  }

  @Override
  public @Nullable Object getHere(K key, @Nullable KeyContents<? super K> contents) {
    check(key);
    StatisticsBean bean = statistics.bean();
    if (bean == null) {
      return group.getHere(key, contents);
    }
    long start = System.nanoTime();
    try {
      return group.getHere(key, contents);
    } finally {
      bean.recordGetTime(System.nanoTime() - start);
    }
  }

  @Override
  public Duration loadTimeout() {
    return loadTimeout;
  }

  @Override
  public Object idOf(K key) {
    check(key);
    return group.idOf(key);
  }

  @Override
  public @Nullable V share(K key, Work<K, V> work) {
    check(key);
    StatisticsBean bean = statistics.bean();
    long start = System.nanoTime();
    try {
      return group.get(key, work);
    } finally {
      if (bean != null) {
        bean.recordGetTime(System.nanoTime() - start);
      }
    }
  }

  @Override
  public CompletableFuture<@Nullable V> getAsync(K key) {
    check(key);
    return this.<@Nullable V>inFuture(() -> group.getAsync(key, readThrough));
  }

  @Override
  public CompletableFuture<@Nullable V> getAsync(
      K key, Function<? super K, ? extends @Nullable V> function) {
    check(key);
    return shareAsync(key, Work.of(requireNonNull(function, "function"), value -> true));
  }

  @Override
  public CompletableFuture<@Nullable V> composeAsync(
      K key, Function<? super K, ? extends CompletionStage<? extends @Nullable V>> function) {
    check(key);
    return shareAsync(key, Work.ofStage(requireNonNull(function, "function"), value -> true));
  }

  @Override
  public CompletableFuture<@Nullable V> shareAsync(K key, Work<K, V> work) {
    check(key);
    return this.<@Nullable V>inFuture(() -> group.getAsync(key, work));
  }

  @Override
  public CompletableFuture<Map<K, V>> getAllAsync(Set<? extends K> keys) {
    checkAll(keys);
    return inFuture(() -> group.getAllAsync(keys, readThrough));
  }

  @Override
  public boolean containsKey(K key) {
    check(key);
    return group.contains(key);
  }

  /** Existing values stay whatever is asked, since loading one again could only give the same. */
  @Override
  public void loadAll(
      Set<? extends K> keys, boolean replaceExistingValues, @Nullable CompletionListener listener) {
    checkAll(keys);
    if (hasLoader) {
      backgroundLoads.start(group.prepareLoad(keys), listener);
    } else if (listener != null) {
      listener.onCompletion();
    }
  }

  @Override
  public <T> @Nullable T invoke(K key, EntryProcessor<K, V, T> processor, Object... arguments) {
    check(key);
    requireNonNull(processor, "entryProcessor");
    ProcessedEntry<K, V> entry = new ProcessedEntry<>(this, key, () -> get(key));
    T result = entry.process(processor, arguments);
    StatisticsBean bean = statistics.bean();
    if (bean != null && !entry.wasRead()) {
      bean.recordOther(isHeld(key));
    }
    return result;
  }

  @Override
  public <T> Map<K, EntryProcessorResult<T>> invokeAll(
      Set<? extends K> keys, EntryProcessor<K, V, T> processor, Object... arguments) {
    checkAll(keys);
    requireNonNull(processor, "entryProcessor");
    Map<K, EntryProcessorResult<T>> results = new HashMap<>();
    for (K key : keys) {
      try {
        T result = invoke(key, processor, arguments);
        if (result != null) {
          results.put(key, () -> result);
        }
      } catch (EntryProcessorException e) {
        results.put(
            key,
            () -> {
              throw e;
            });
      }
    }
    return results;
  }

  @Override
  public Iterator<Entry<K, V>> iterator() {
    requireOpen();
    StatisticsBean bean = statistics.bean();
    return new EntryIterator<>(
        this, group.entries(), bean == null ? () -> {} : () -> bean.recordOther(true));
  }

  @Override
  public void registerCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
    requireOpen();
    listeners.register(requireNonNull(listener, "cacheEntryListenerConfiguration"));
  }

  @Override
  public void deregisterCacheEntryListener(CacheEntryListenerConfiguration<K, V> listener) {
    requireOpen();
    listeners.deregister(requireNonNull(listener, "cacheEntryListenerConfiguration"));
  }

  @Override
  public <C extends Configuration<K, V>> C getConfiguration(Class<C> type) {
    return Unwrapping.unwrap(currentConfiguration(), type);
  }

  @Override
  public CacheStatistics statistics() {
    return group.statistics();
  }

  @Override
  public Optional<String> ownerOf(K key) {
    check(key);
    return Optional.ofNullable(group.ownerOf(key));
  }

  @Override
  public String getName() {
    return name;
  }

  @Override
  public CacheManager getCacheManager() {
    return manager;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Unwrapping.unwrap(this, type);
  }

  @Override
  public boolean isClosed() {
    return closed.get();
  }

  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      group.close();
      statistics.close();
      management.close();
      manager.forget(this);
      listeners.close();
      resources.close();
    }
  }

  void enableStatistics(boolean enabled) {
    statistics.enable(enabled);
  }

  void enableManagement(boolean enabled) {
    management.enable(enabled);
  }

  /** Returns this cache under the given types, which must be exactly those it was created with. */
  @SuppressWarnings("unchecked")
  <A, B> GroupCache<A, B> as(Class<A> askedKeyType, Class<B> askedValueType) {
    if (!askedKeyType.equals(configuration.getKeyType())
        || !askedValueType.equals(configuration.getValueType())) {
      throw new ClassCastException(
          "Cache '"
              + name
              + "' maps "
              + configuration.getKeyType().getName()
              + " to "
              + configuration.getValueType().getName()
              + ", not "
              + askedKeyType.getName()
              + " to "
              + askedValueType.getName());
    }
    return (GroupCache<A, B>) this;
  }

  @Override
  void requireOpen() {
    if (closed.get()) {
      throw new IllegalStateException("Cache '" + name + "' is closed");
    }
  }

  @Override
  void check(K key) {
    requireOpen();
    if (!keyType.isInstance(requireNonNull(key, "key"))) {
      throw new ClassCastException(
          "Cache '"
              + name
              + "' has keys of "
              + keyType.getName()
              + ", not "
              + key.getClass().getName());
    }
  }

  /** A key that cannot be encoded fails the future, as any other fault of the get does. */
  private <T extends @Nullable Object> CompletableFuture<T> inFuture(
      Supplier<CompletableFuture<T>> get) {
    StatisticsBean bean = statistics.bean();
    long start = System.nanoTime();
    try {
      CompletableFuture<T> future = get.get();
      if (bean != null) {
        var unused =
            future.whenComplete((value, thrown) -> bean.recordGetTime(System.nanoTime() - start));
      }
      return future;
    } catch (CacheException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  /** Asked only for a count, so it must not fail a call that would succeed with no statistics. */
  private boolean isHeld(K key) {
    try {
      return group.contains(key);
    } catch (CacheException | IllegalStateException e) {
      return false;
    }
  }

  private final class Announcer implements LoadListener<K, V> {
    @Override
    public void onLoad(Supplier<Map.Entry<K, V>> entry) {
      listeners.created(() -> new CreatedEvent<>(GroupCache.this, entry.get()));
    }

    @Override
    public boolean isListening() {
      return !listeners.isEmpty();
    }
  }

  /** A copy, so that changing it changes nothing. */
  HerdlessConfiguration<K, V> currentConfiguration() {
    HerdlessConfiguration<K, V> copy = new HerdlessConfiguration<>(configuration);
    configuration
        .getCacheEntryListenerConfigurations()
        .forEach(copy::removeCacheEntryListenerConfiguration);
    listeners.configurations().forEach(copy::addCacheEntryListenerConfiguration);
    copy.setStatisticsEnabled(statistics.bean() != null)
        .setManagementEnabled(management.bean() != null);
    return copy;
  }
}
