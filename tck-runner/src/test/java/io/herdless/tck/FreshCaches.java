package io.herdless.tck;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.annotation.Annotation;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.annotation.CacheInvocationContext;
import javax.cache.annotation.CacheMethodDetails;
import javax.cache.annotation.CacheResolver;
import javax.cache.annotation.CacheResolverFactory;
import javax.cache.annotation.CacheResult;
import javax.cache.configuration.MutableConfiguration;

/**
 * Gives each annotation test a new cache. The set-up of each asks for that by
 * {@code @CacheRemoveAll}, so that first call destroys the cache. Every later call of the test
 * reaches Herdless's own.
 */
final class FreshCaches implements CacheResolverFactory, CacheResolver {
  private boolean isSetUp;

  void endTest() {
    isSetUp = false;
  }

  @Override
  public CacheResolver getCacheResolver(CacheMethodDetails<? extends Annotation> method) {
    return this;
  }

  @Override
  public CacheResolver getExceptionCacheResolver(CacheMethodDetails<CacheResult> method) {
    throw new AssertionError("The TCK caches no exception");
  }

  @Override
  @SuppressWarnings("unchecked") // The stand-in is only cleared.
  public <K, V> Cache<K, V> resolveCache(CacheInvocationContext<? extends Annotation> call) {
    CacheManager manager = Caching.getCachingProvider().getCacheManager();
    String name = call.getCacheName();
    if (!isSetUp) {
      isSetUp = true;
      return Proxies.of(
          Cache.class,
          (proxy, method, arguments) -> {
            assertThat(method.getName()).isEqualTo("removeAll");
            manager.destroyCache(name);
            return null;
          });
    }
    Cache<K, V> cache = manager.getCache(name);
    return cache != null ? cache : manager.createCache(name, new MutableConfiguration<>());
  }
}
