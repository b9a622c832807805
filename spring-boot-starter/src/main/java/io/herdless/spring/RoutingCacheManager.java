package io.herdless.spring;

import java.util.Collection;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.util.function.SingletonSupplier;

/**
 * The application's cache manager: Herdless's caches, and for any other name its present
 * provider's.
 */
final class RoutingCacheManager implements CacheManager {
  private final SpringNode node;
  private final SingletonSupplier<CacheManager> present;

  RoutingCacheManager(SpringNode node, Supplier<@Nullable CacheManager> present) {
    this.node = node;
    this.present = new SingletonSupplier<>(present, NoOpCacheManager::new);
  }

  @Override
  public @Nullable Cache getCache(String name) {
    return node.served.includes(name) ? node.cache(name) : present.obtain().getCache(name);
  }

  @Override
  public Collection<String> getCacheNames() {
    return Stream.concat(node.cacheNames().stream(), present.obtain().getCacheNames().stream())
        .distinct()
        .toList();
  }
}
