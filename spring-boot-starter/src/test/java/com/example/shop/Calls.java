package com.example.shop;

import io.herdless.HerdlessCache;
import java.lang.annotation.Annotation;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheKeyInvocationContext;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.GeneratedCacheKey;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Cached methods whose bodies a test gives. All have one cache, and the key of their first part.
 */
class Calls {
  static final String CACHE = "calls";

  private static final String OF_TENANT = "T(com.example.shop.Origin).tenant() + #key";

  @Cacheable(cacheNames = CACHE, key = "#key")
  public String value(String key, Callable<String> body) throws Exception {
    return body.call();
  }

  @Cacheable(cacheNames = CACHE, key = "#key")
  public String otherValue(String key, Callable<String> body) throws Exception {
    return body.call();
  }

  @Cacheable(cacheNames = CACHE, key = "#key", unless = "#result == null")
  public String unlessNull(String key, Callable<String> body) throws Exception {
    return body.call();
  }

  @Cacheable(cacheNames = CACHE, key = "#key")
  public CompletableFuture<String> future(String key, Supplier<CompletableFuture<String>> body) {
    return body.get();
  }

  @Cacheable(cacheNames = CACHE, key = OF_TENANT)
  public CompletableFuture<String> tenantsFuture(
      String key, Supplier<CompletableFuture<String>> body) {
    return body.get();
  }

  @Cacheable(cacheNames = CACHE, key = "#key")
  public Mono<String> mono(String key, Supplier<Mono<String>> body) {
    return body.get();
  }

  @Cacheable(cacheNames = CACHE, key = "#key")
  public Mono<String> otherMono(String key, Supplier<Mono<String>> body) {
    return body.get();
  }

  @Cacheable(cacheNames = CACHE, key = OF_TENANT)
  public Mono<String> tenantsMono(String key, Supplier<Mono<String>> body) {
    return body.get();
  }

  @Cacheable(cacheNames = CACHE, key = OF_TENANT)
  public Mono<String> loopMono(String key, Supplier<Mono<String>> body) {
    return body.get();
  }

  @Cacheable(cacheNames = CACHE, key = OF_TENANT)
  public CompletableFuture<String> loopFuture(
      String key, Supplier<CompletableFuture<String>> body) {
    return body.get();
  }

  @Cacheable(cacheNames = CACHE, key = "#key")
  public Flux<String> flux(String key, Supplier<Flux<String>> body) {
    return body.get();
  }

  @CacheResult(cacheName = CACHE, exceptionCacheName = "failures")
  public String result(@CacheKey String key, Callable<String> body) throws Exception {
    return body.call();
  }

  @Cacheable(cacheNames = CACHE, key = "#key", unless = "#result == null || #isDraft")
  public CompletableFuture<String> page(
      String key, boolean isDraft, Supplier<CompletableFuture<String>> body) {
    return body.get();
  }

  @Cacheable(cacheNames = CACHE, key = "#key")
  public List<String> list(String key) {
    return new ArrayList<>(List.of("as made"));
  }

  @Cacheable(cacheNames = CACHE, key = "#key")
  public Mono<String> monoOfFilter(String key, List<String> filter) {
    return Mono.just(filter.toString());
  }

  @Cacheable(cacheNames = CACHE, key = "#key")
  public CompletableFuture<String> futureOfFilter(
      String key, List<String> filter, CompletableFuture<?> gate) {
    gate.join();
    return CompletableFuture.completedFuture(filter.toString());
  }

  @CacheResult(cacheName = CACHE, cacheKeyGenerator = OfTenant.class)
  public Mono<String> tenantsResult(String key) {
    return Mono.just(Origin.tenant());
  }

  record Key(String tenant, Object key) implements GeneratedCacheKey {}

  static class OfTenant implements CacheKeyGenerator {
    @Override
    public GeneratedCacheKey generateCacheKey(
        CacheKeyInvocationContext<? extends Annotation> call) {
      return new Key(Origin.tenant(), call.getKeyParameters()[0].getValue());
    }
  }

  /** How many gets have joined another's on any of the instances. */
  static long joined(Instances fleet) {
    return fleet.contexts.stream()
        .map(context -> Instances.node(context).getCache(CACHE).unwrap(HerdlessCache.class))
        .mapToLong(cache -> cache.statistics().loadsSaved())
        .sum();
  }
}
