package io.herdless.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.internal.load.Missed;
import io.herdless.internal.method.Container;
import io.herdless.internal.method.Failures;
import io.herdless.internal.method.MethodCache;
import io.herdless.internal.method.Once;
import io.herdless.internal.method.SharedCall;
import io.herdless.internal.method.Site;
import io.herdless.internal.method.Thrown;
import java.lang.annotation.Annotation;
import java.util.List;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheMethodDetails;
import javax.cache.annotation.CachePut;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResolver;
import javax.cache.annotation.CacheResolverFactory;
import javax.cache.annotation.CacheResult;
import org.jspecify.annotations.Nullable;

/**
 * Carries out one method's annotation. On a cache of Herdless's the method is the function of a
 * get. A resolver may also choose another provider's cache, which is read and changed as JSR-107
 * says.
 */
final class AnnotatedMethod {
  private final Operation operation;
  private final Caches caches;
  private final Site site;
  private final int[] keyPositions;
  private final @Nullable CacheKeyGenerator generator;
  private final @Nullable CacheResolver resolver;
  private final @Nullable CacheResolver exceptionResolver;

  /** Asks the application's factory for this method's resolvers. */
  AnnotatedMethod(
      Operation operation,
      Caches caches,
      Container container,
      @Nullable CacheResolverFactory factory,
      @Nullable CacheKeyGenerator generator) {
    this.operation = operation;
    this.caches = caches;
    this.generator = generator;
    keyPositions = operation.keyPositions();
    boolean isFuture = Site.isFuture(operation.method().getReturnType());
    site =
        new Site(
            isFuture ? Site.Shape.FUTURE : Site.Shape.VALUE,
            operation.methodName(),
            container,
            factory != null || generator != null);
    resolver = factory == null ? null : factory.getCacheResolver(operation);
    @SuppressWarnings("unchecked") // Only that annotation has an exception cache.
    var details = (CacheMethodDetails<CacheResult>) (CacheMethodDetails<?>) operation;
    exceptionResolver =
        factory == null || operation.exceptionCacheName().isEmpty()
            ? null
            : factory.getExceptionCacheResolver(details);
  }

  Operation operation() {
    return operation;
  }

  /** Takes a method that throws only {@link Thrown}. */
  @Nullable Object call(Invocation call, Supplier<@Nullable Object> method) {
    Annotation annotation = operation.annotation();
    if (annotation instanceof CacheResult result) {
      return read(result, call, method);
    }
    Cache<Object, Object> cache = requireMutable(cacheOf(call));
    if (annotation instanceof CachePut put) {
      Object key = keyOf(call, false);
      Object value = call.argument(operation.valuePosition());
      Runnable change = value == null ? () -> {} : () -> cache.put(key, value);
      return change(change, put.afterInvocation(), put.cacheFor(), put.noCacheFor(), method);
    } else if (annotation instanceof CacheRemove remove) {
      Object key = keyOf(call, false);
      return change(
          () -> cache.remove(key),
          remove.afterInvocation(),
          remove.evictFor(),
          remove.noEvictFor(),
          method);
    }
    CacheRemoveAll all = (CacheRemoveAll) annotation;
    return change(
        cache::removeAll, all.afterInvocation(), all.evictFor(), all.noEvictFor(), method);
  }

  private @Nullable Object read(
      CacheResult annotation, Invocation call, Supplier<@Nullable Object> method) {
    Cache<Object, Object> cache = cacheOf(call);
    // Calls of a method with no result would be merged, and all but one would have no effect.
    if (cache == null || operation.method().getReturnType() == void.class) {
      return method.get();
    }
    if (!(cache instanceof HerdlessCache) || annotation.skipGet()) {
      return readAndPut(cache, annotation, call, method);
    }
    MethodCache shared = caches.forMethods(cache);
    if (resolver != null) {
      shared.warnIfUnversioned(site);
    }
    Object key = keyOf(call, true);
    SharedCall.Step step =
        new SharedCall.Step(
            shared,
            key,
            value -> value != null || shared.remembersAbsent,
            () -> cache.equals(cacheOf(call)) ? keyOf(call, true) : null,
            SharedCall.THROW);
    if (annotation.exceptionCacheName().isEmpty()) {
      return site.call(List.of(step), method).invoke();
    }
    Supplier<Failures> failures = new Once<>(() -> failures(annotation, call));
    SharedCall sharing = site.call(List.of(step), () -> failures.get().around(method));
    Object here = sharing.lookFirst();
    if (!(here instanceof Missed)) {
      return sharing.wrap(here);
    }
    failures.get().throwIfCached();
    return sharing.miss();
  }

  private @Nullable Object readAndPut(
      Cache<Object, Object> cache,
      CacheResult annotation,
      Invocation call,
      Supplier<@Nullable Object> method) {
    if (annotation.skipGet()) {
      requireMutable(cache);
    } else if (isHerdless(cache)) {
      // Going round the decorator would lose what it does.
      site.warnOnce(
          "it is not cached, because its resolver gives Herdless's cache inside a "
              + cache.getClass().getName()
              + ", which would put. Have it give the cache itself.");
      return method.get();
    }
    Object key = keyOf(call, false);
    Object known = annotation.skipGet() ? null : cache.get(key);
    if (known != null) {
      return known;
    }
    Object result =
        annotation.exceptionCacheName().isEmpty()
            ? method.get()
            : failures(annotation, call).around(method);
    if (result != null) {
      cache.put(key, result);
    }
    return result;
  }

  private Failures failures(CacheResult annotation, Invocation call) {
    Cache<Object, Object> cache =
        exceptionResolver == null
            ? caches.named(annotation.exceptionCacheName())
            : exceptionResolver.resolveCache(call);
    if (cache instanceof HerdlessCache) {
      return Failures.shared(site, caches.forMethods(cache), keyOf(call, true), annotation);
    }
    return cache == null || isHerdless(cache)
        ? Failures.none(annotation)
        : Failures.put(cache, keyOf(call, false), annotation);
  }

  private static @Nullable Object change(
      Runnable change,
      boolean isAfter,
      Class<?>[] despite,
      Class<?>[] notDespite,
      Supplier<@Nullable Object> method) {
    if (!isAfter) {
      change.run();
      return method.get();
    }
    Object result;
    try {
      result = method.get();
    } catch (Thrown e) {
      if (despite.length + notDespite.length > 0
          && Failures.matches(e.original(), despite, notDespite)) {
        change.run();
      }
      throw e;
    }
    change.run();
    return result;
  }

  /** Refuses before the method has had its effect, which the cache would then not show. */
  private Cache<Object, Object> requireMutable(@Nullable Cache<Object, Object> cache) {
    if (cache instanceof HerdlessCache) {
      // Each is refused, in words that say what to do instead.
      if (operation.annotation() instanceof CacheRemoveAll) {
        cache.removeAll();
      } else if (operation.annotation() instanceof CacheRemove) {
        cache.remove(this);
      } else {
        cache.put(this, this);
      }
    }
    return requireNonNull(cache, "The cache is closed");
  }

  /** Null once the node has closed, after which methods just run. */
  private @Nullable Cache<Object, Object> cacheOf(Invocation call) {
    return resolver == null
        ? caches.named(operation.cacheName())
        : requireNonNull(resolver.resolveCache(call), () -> site + ": its resolver gave no cache");
  }

  /**
   * Herdless compares arrays by their content, as the default key does. Any other sole argument is
   * the key by itself, so that a hit on a string or a record encodes nothing.
   */
  private Object keyOf(Invocation call, boolean forHerdless) {
    if (generator != null) {
      return requireNonNull(
          generator.generateCacheKey(call), () -> site + ": its generator gave no key");
    }
    Object only = keyPositions.length == 1 ? call.argument(keyPositions[0]) : null;
    if (forHerdless && only != null && !(only instanceof Object[])) {
      return only;
    }
    @Nullable Object[] arguments = new Object[keyPositions.length];
    for (int i = 0; i < arguments.length; i++) {
      arguments[i] = call.argument(keyPositions[i]);
    }
    return forHerdless ? arguments : new ArgumentsKey(arguments);
  }

  private static boolean isHerdless(Cache<?, ?> cache) {
    return cache.getCacheManager() instanceof HerdlessCacheManager;
  }
}
