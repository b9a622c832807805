package io.herdless.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.herdless.HerdlessConfiguration;
import io.herdless.internal.jcache.MethodTypes;
import io.herdless.internal.jcache.NodeManager;
import io.herdless.internal.jcache.Preparation;
import io.herdless.internal.method.MethodCache;
import io.herdless.internal.method.Once;
import io.herdless.spi.HerdlessCachingProvider;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.annotation.GeneratedCacheKey;
import org.jspecify.annotations.Nullable;

/** The node that one container's annotations use, from its first cache to its drain. */
final class Caches {
  /**
   * One of Herdless's caches.
   *
   * @param wantsGeneratedKeys whether its declared type is one that only JSR-107's key is sure to
   *     have
   */
  record Shared(MethodCache cache, boolean wantsGeneratedKeys) {}

  final ClassLoader classLoader;

  private final Map<String, Class<?>> byDefaultName = new ConcurrentHashMap<>();
  private final Map<String, Cache<Object, Object>> byName = new ConcurrentHashMap<>();
  private final Map<Cache<Object, Object>, Shared> forMethods = new ConcurrentHashMap<>();
  private volatile @Nullable NodeManager manager;

  Caches(ClassLoader classLoader) {
    this.classLoader = classLoader;
  }

  /**
   * Has the node allow what some methods declare, and create their caches. The first call starts
   * it, unless the application has.
   *
   * @param own the application's manager, if it has one as a bean
   * @param isNamed tells the methods whose cache is the one that they name
   */
  NodeManager add(
      List<Operation> operations, Predicate<Operation> isNamed, @Nullable CacheManager own) {
    Consumer<NodeManager> declare = node -> declare(node, operations, isNamed);
    Consumer<NodeManager> create =
        node ->
            operations.stream()
                .filter(isNamed)
                .flatMap(it -> it.cacheNames().stream())
                .forEach(node::cacheForMethods);
    NodeManager node = manager;
    if (node == null) {
      CacheManager found =
          own != null && own.getCachingProvider() instanceof HerdlessCachingProvider
              ? own
              : Caching.getCachingProvider(HerdlessCachingProvider.class.getName(), classLoader)
                  .getCacheManager(null, null, new Preparation(declare, create));
      node = found.unwrap(NodeManager.class);
      manager = node;
    }
    if (!node.isClosed()) {
      declare.andThen(create).accept(node);
    }
    return node;
  }

  /** A resolver is told JSR-107's default name, which two classes that inherit a method share. */
  void claimDefaultName(Operation operation) {
    Class<?> other =
        operation.hasDefaultName()
            ? byDefaultName.putIfAbsent(operation.cacheName(), operation.bean())
            : null;
    if (other != null && other != operation.bean()) {
      throw new StartRefused(
          "%s and %s inherit one method, and would get each other's results from the cache '%s'."
              .formatted(other.getName(), operation.bean().getName(), operation.cacheName()),
          "Give each a cacheName in its @CacheDefaults.");
    }
  }

  @Nullable NodeManager manager() {
    return manager;
  }

  /** Null if the node has closed. */
  @Nullable Cache<Object, Object> named(String name) {
    Cache<Object, Object> cache = byName.get(name);
    if (cache != null && !cache.isClosed()) {
      return cache;
    }
    NodeManager node = manager;
    try {
      cache = node == null ? null : node.cacheForMethods(name);
    } catch (IllegalStateException e) {
      if (requireNonNull(node).isClosed()) {
        return null;
      }
      throw e;
    }
    if (cache != null) {
      byName.put(name, cache);
    }
    return cache;
  }

  Shared forMethods(Cache<Object, Object> cache) {
    Shared known = forMethods.get(cache);
    if (known != null) {
      return known;
    }
    forMethods.keySet().removeIf(Cache::isClosed);
    @SuppressWarnings("unchecked") // A class literal has no type arguments.
    Class<?> keyType = cache.getConfiguration(HerdlessConfiguration.class).getKeyType();
    Shared fresh =
        new Shared(
            new MethodCache(cache, null, key -> null),
            keyType != Object.class && keyType.isAssignableFrom(GeneratedCacheKey.class));
    return forMethods.computeIfAbsent(cache, first -> fresh);
  }

  private void declare(NodeManager node, List<Operation> operations, Predicate<Operation> isNamed) {
    MethodTypes types = node.methodTypes();
    for (Operation operation : operations) {
      types.addOwnerOf(operation.bean());
      Set<Class<?>> classes = operation.signature().classes();
      classes.addAll(List.of(GeneratedCacheKey.class, ArgumentsKey.class));
      if (isNamed.test(operation)) {
        types.add(operation.cacheName(), classes);
      } else {
        types.addToEveryCache(classes);
      }
      if (!operation.exceptionCacheName().isEmpty()) {
        classes.add(Throwable.class);
        if (isNamed.test(operation)) {
          types.add(operation.exceptionCacheName(), classes);
        } else {
          types.addToEveryCache(classes);
        }
      }
    }
    node.setDefaultVersion(
        new Once<>(
            () ->
                BuildVersion.of(classLoader, types.packages(), Set.copyOf(node.settingsPaths()))));
  }
}
