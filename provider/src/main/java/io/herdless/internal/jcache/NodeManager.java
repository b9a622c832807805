package io.herdless.internal.jcache;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.herdless.Discovery;
import io.herdless.HerdlessCacheManager;
import io.herdless.HerdlessConfiguration;
import io.herdless.PeerStatistics;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.settings.CacheDeclaration;
import io.herdless.internal.settings.Settings;
import io.herdless.internal.stats.Tracer;
import java.lang.reflect.Type;
import java.net.URI;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/**
 * The {@link javax.cache.CacheManager} of one node.
 *
 * <p>Starting and closing both run the application's code, which may ask for this very manager. So
 * neither holds a lock: each has a thread that does it and may come back in, while others wait.
 */
public final class NodeManager implements HerdlessCacheManager {
  /** What a provider knows a manager by, and what it was given. */
  public record Identity(
      CachingProvider provider, URI uri, ClassLoader classLoader, Properties properties) {}

  private final Identity identity;
  private final Settings settings;
  private final Node node;
  private final Consumer<NodeManager> onClose;
  private final Map<String, GroupCache<?, ?>> caches = new ConcurrentHashMap<>();
  private final MethodTypes methodTypes = new MethodTypes();

  /** Taken before a cache is built, so that its factories run under no lock. */
  private final Set<String> takenNames = ConcurrentHashMap.newKeySet();

  /** The caches that exist only because an annotation names them. */
  private final Set<String> implicit = ConcurrentHashMap.newKeySet();

  private volatile @Nullable Supplier<String> defaultVersion;

  private volatile @Nullable Thread starter = Thread.currentThread();
  private final CompletableFuture<@Nullable Void> started = new CompletableFuture<>();
  private final AtomicReference<@Nullable Thread> closer = new AtomicReference<>();
  private final CompletableFuture<@Nullable Void> released = new CompletableFuture<>();
  private volatile boolean closed;

  public NodeManager(
      Identity identity, Settings settings, Node node, Consumer<NodeManager> onClose) {
    this.identity = identity;
    this.settings = settings;
    this.node = node;
    this.onClose = onClose;
  }

  /**
   * Creates the declared caches, and only then lets peers in. If that fails, the manager is closed.
   * Called by the thread that made the manager.
   */
  public void start() {
    if (identity.properties instanceof Preparation preparation) {
      preparation.declare.accept(this);
      start(() -> preparation.createCaches.accept(this));
    } else {
      start(() -> {});
    }
  }

  /** As above, with a step between the two. */
  public void start(Runnable createMoreCaches) {
    try {
      for (CacheDeclaration declaration : settings.declaredCaches()) {
        createCache(
            declaration.name(),
            new Declarations(declaration, Application.classLoader(getClassLoader(), List.of()))
                .configuration());
      }
      createMoreCaches.run();
      node.start();
    } catch (RuntimeException | Error e) {
      close();
      throw e;
    } finally {
      started.complete(null);
      starter = null;
    }
  }

  /**
   * Waits for a start, or for the end of a close, and tells whether to hand this manager out. One
   * that is still draining is open: a loader that asks for it then must not start a second node.
   */
  public boolean awaitUsable() {
    awaitStart();
    if (!closed || Thread.currentThread().equals(closer.get())) {
      return !released.isDone();
    }
    released.join();
    return false;
  }

  @Override
  public <K, V, C extends Configuration<K, V>> Cache<K, V> createCache(
      String name, C configuration) {
    requireOpen();
    requireNonNull(name, "cacheName");
    HerdlessConfiguration<K, V> copy = copy(requireNonNull(configuration, "configuration"));
    // The application may configure a cache after its container has made one for the annotations.
    if (implicit.remove(name)) {
      destroyCache(name);
    }
    if (!takenNames.add(name)) {
      throw new CacheException("Cache '" + name + "' already exists; getCache returns it");
    }
    return open(name, copy);
  }

  /** The cache that an annotation names, which is made if there is none. Null while one is made. */
  public @Nullable Cache<Object, Object> cacheForMethods(String name) {
    if (find(name) == null && takenNames.add(name)) {
      open(name, new HerdlessConfiguration<>());
      implicit.add(name);
    }
    return getCache(name);
  }

  /** Takes a name that this thread has reserved. */
  private <K, V> Cache<K, V> open(String name, HerdlessConfiguration<K, V> copy) {
    GroupCache<K, V> cache;
    try {
      Supplier<String> version = defaultVersion;
      if (version != null && settings.inForce(name, copy).getVersion().isEmpty()) {
        copy.setVersion(version.get());
      }
      cache =
          new GroupCache<>(
              name, this, node, settings.inForce(name, copy), settings.cache(name, copy));
    } catch (RuntimeException | Error e) {
      takenNames.remove(name);
      throw e;
    }
    caches.put(name, cache);
    // Read after the put: either close() sees this cache, or this sees the close.
    if (closed) {
      cache.close();
      requireOpen();
    }
    warnIfNeverCached(name, copy.getKeyType(), true);
    warnIfNeverCached(name, copy.getValueType(), false);
    return cache;
  }

  @Override
  public <K, V> @Nullable Cache<K, V> getCache(String name, Class<K> keyType, Class<V> valueType) {
    GroupCache<?, ?> cache = find(name);
    requireNonNull(keyType, "keyType");
    requireNonNull(valueType, "valueType");
    return cache == null ? null : cache.as(keyType, valueType);
  }

  @Override
  @SuppressWarnings("unchecked") // JCache leaves the types to the caller here.
  public <K, V> @Nullable Cache<K, V> getCache(String name) {
    return (Cache<K, V>) find(name);
  }

  @Override
  public Iterable<String> getCacheNames() {
    requireOpen();
    return Collections.unmodifiableSet(new TreeSet<>(caches.keySet()));
  }

  /** Drops this node's part of the cache. The other nodes keep theirs. */
  @Override
  public void destroyCache(String name) {
    withCache(name, GroupCache::close);
  }

  @Override
  public void enableManagement(String name, boolean enabled) {
    withCache(name, cache -> cache.enableManagement(enabled));
  }

  @Override
  public void enableStatistics(String name, boolean enabled) {
    withCache(name, cache -> cache.enableStatistics(enabled));
  }

  /** Gives later caches a version, if nothing else does. The first call wins. */
  public void setDefaultVersion(Supplier<String> version) {
    defaultVersion = requireNonNullElse(defaultVersion, version);
  }

  /** The values of the properties that may name a file of this instance's own. */
  public List<String> settingsPaths() {
    return settings.paths();
  }

  public NodeLog log() {
    return node.log();
  }

  public void whenClosed(Runnable action) {
    var unused = released.thenRun(action);
  }

  /** Hears of the properties that came with a later request for this manager. */
  public void ignore(@Nullable Properties given) {
    if (identity.properties instanceof Preparation && given != null && !given.isEmpty()) {
      log()
          .warnOnce(
              "late properties",
              "The properties given to getCacheManager are ignored, since the container has started"
                  + " this manager already. Put them in herdless.properties, or make the"
                  + " CacheManager a bean or a binding");
    }
  }

  public MethodTypes methodTypes() {
    return methodTypes;
  }

  /**
   * Why a cache would refuse every key, or every value, of a declared type; or null.
   *
   * @param context the class that has or inherits the declaration, and may bind its variables
   */
  public @Nullable String whyNeverCached(String name, Type type, Class<?> context, boolean isKey) {
    GroupCache<?, ?> cache = caches.get(name);
    HerdlessConfiguration<?, ?> configuration =
        cache == null ? new HerdlessConfiguration<>() : cache.currentConfiguration();
    return Application.whyNever(
        name, settings.cache(name, configuration), configuration, type, context, isKey);
  }

  public void traceWith(Tracer tracer) {
    node.groups().traceWith(tracer);
  }

  @Override
  public Optional<Instant> getCertificateExpiry() {
    return node.certificateExpiry();
  }

  @Override
  public Optional<String> getSelf() {
    return node.self();
  }

  @Override
  public List<String> getPeers() {
    return node.peers();
  }

  @Override
  public void setPeers(Collection<String> peers) {
    requireOpen();
    node.setPeers(List.copyOf(peers));
  }

  @Override
  public void setDiscovery(Discovery discovery) {
    requireOpen();
    node.setDiscovery(requireNonNull(discovery, "discovery"));
  }

  @Override
  public List<PeerStatistics> peerStatistics() {
    return node.peerStatistics();
  }

  /** The caches stay usable while the node drains. A second caller waits for the first. */
  @Override
  public void close() {
    // A start that went on after the close would leave its socket open.
    awaitStart();
    if (!closer.compareAndSet(null, Thread.currentThread())) {
      if (!Thread.currentThread().equals(closer.get())) {
        released.join();
      }
      return;
    }
    try (node) {
      try {
        node.leave();
      } finally {
        closed = true;
        caches.values().forEach(GroupCache::close);
      }
    } finally {
      onClose.accept(this);
      released.complete(null);
    }
  }

  @Override
  public boolean isClosed() {
    return closed;
  }

  @Override
  public CachingProvider getCachingProvider() {
    return identity.provider;
  }

  @Override
  public URI getURI() {
    return identity.uri;
  }

  @Override
  public ClassLoader getClassLoader() {
    return identity.classLoader;
  }

  @Override
  public Properties getProperties() {
    return identity.properties;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Unwrapping.unwrap(this, type);
  }

  void forget(GroupCache<?, ?> cache) {
    if (caches.remove(cache.getName(), cache)) {
      implicit.remove(cache.getName());
      takenNames.remove(cache.getName());
    }
  }

  private void warnIfNeverCached(String name, Class<?> type, boolean isKey) {
    String cause = whyNeverCached(name, type, type, isKey);
    if (cause != null) {
      node.log()
          .warn(
              "Cache '%s' will refuse its %s: %s. Declare plain data, or give the cache a Codec"
                  .formatted(name, isKey ? "keys" : "values", cause));
    }
  }

  private void awaitStart() {
    if (!Thread.currentThread().equals(starter)) {
      started.join();
    }
  }

  private @Nullable GroupCache<?, ?> find(String name) {
    requireOpen();
    return caches.get(requireNonNull(name, "cacheName"));
  }

  private void withCache(String name, Consumer<GroupCache<?, ?>> action) {
    GroupCache<?, ?> cache = find(name);
    if (cache != null) {
      action.accept(cache);
    }
  }

  private void requireOpen() {
    if (closed) {
      throw new IllegalStateException("The cache manager for " + identity.uri + " is closed");
    }
  }

  private static <K, V> HerdlessConfiguration<K, V> copy(Configuration<K, V> configuration) {
    if (configuration instanceof CompleteConfiguration<K, V> complete) {
      return new HerdlessConfiguration<>(complete);
    }
    HerdlessConfiguration<K, V> copy = new HerdlessConfiguration<>();
    copy.setTypes(configuration.getKeyType(), configuration.getValueType())
        .setStoreByValue(configuration.isStoreByValue());
    return copy;
  }
}
