package io.herdless.spring.call;

import io.herdless.HerdlessCache;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.jcache.JCacheCache;
import org.springframework.cache.jcache.interceptor.JCacheOperation;
import org.springframework.util.ReflectionUtils;

/**
 * Spring wraps whatever a JSR-107 {@code CacheResolverFactory} gives in its adapter for JCache,
 * which would put. This finds Herdless's caches among those, and leaves any other as it is.
 */
final class FactoryResolvers {
  private static final String ADAPTER =
      "org.springframework.cache.jcache.interceptor.CacheResolverAdapter";

  private final Map<Object, SpringCache> caches = new ConcurrentHashMap<>();
  private final SpringContainer container;

  FactoryResolvers(SpringContainer container) {
    this.container = container;
  }

  /** Spring makes an operation's resolvers itself, and has no way to give it others. */
  void unwrapFor(JCacheOperation<?> operation) {
    for (String name : List.of("cacheResolver", "exceptionCacheResolver")) {
      Field field = ReflectionUtils.findField(operation.getClass(), name);
      if (field != null
          && Reflection.field(operation, name) instanceof CacheResolver resolver
          && resolver.getClass().getName().equals(ADAPTER)) {
        CacheResolver unwrapping =
            call -> resolver.resolveCaches(call).stream().map(this::unwrap).toList();
        ReflectionUtils.makeAccessible(field);
        ReflectionUtils.setField(field, operation, unwrapping);
      }
    }
  }

  private Cache unwrap(Cache cache) {
    if (!(cache instanceof JCacheCache adapter)
        || !(adapter.getNativeCache() instanceof HerdlessCache)) {
      return cache;
    }
    var own = adapter.getNativeCache();
    SpringCache known = caches.get(own);
    if (known != null) {
      return known;
    }
    caches.values().removeIf(each -> each.getNativeCache().isClosed());
    return caches.computeIfAbsent(own, first -> new SpringCache(own, container));
  }
}
