package io.herdless.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.internal.load.Missed;
import io.herdless.internal.method.Container;
import io.herdless.internal.method.Failures;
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
import javax.cache.annotation.GeneratedCacheKey;
import org.jspecify.annotations.Nullable;

/**
 * Carries out one method's annotation. On a cache of Herdless's the method is the function of a
 * get. A resolver may also choose another provider's cache, which is read and changed as JSR-107
 * says.
 */
final class AnnotatedMethod {
  /** What a resolver factory gives for one method. */
  record Resolvers(CacheResolver ofResults, @Nullable CacheResolver ofExceptions) {
    static Resolvers of(CacheResolverFactory factory, Operation operation) {
      @SuppressWarnings("unchecked") // Only that annotation has an exception cache.
      var details = (CacheMethodDetails<CacheResult>) (CacheMethodDetails<?>) operation;
      return new Resolvers(
          factory.getCacheResolver(operation),
          operation.exceptionCacheName().isEmpty()
              ? null
              : factory.getExceptionCacheResolver(details));
    }
  }

  private final Operation operation;
  private final Caches caches;
  private final Site site;
  private final int[] keyPositions;
  private final @Nullable Supplier<CacheKeyGenerator> generator;
  private final @Nullable Supplier<Resolvers> resolvers;

  /** Takes what gives each caller its resolvers and its generator, if the method has such. */
  AnnotatedMethod(
      Operation operation,
      Caches caches,
      Container container,
      @Nullable Supplier<Resolvers> resolvers,
      @Nullable Supplier<CacheKeyGenerator> generator) {
    this.operation = operation;
    this.caches = caches;
    this.resolvers = resolvers;
    this.generator = generator;
    keyPositions = operation.keyPositions();
    boolean isFuture = Site.isFuture(operation.method().getReturnType());
    site =
        new Site(
            isFuture ? Site.Shape.FUTURE : Site.Shape.VALUE,
            operation.methodName(),
            container,
            resolvers != null || generator != null);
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
      Object key = generatedKeyOf(call);
      Object value = call.argument(operation.valuePosition());
      Runnable change = value == null ? () -> {} : () -> cache.put(key, value);
      return change(change, put.afterInvocation(), put.cacheFor(), put.noCacheFor(), method);
    } else if (annotation instanceof CacheRemove remove) {
      Object key = generatedKeyOf(call);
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
    Caches.Shared shared = shared(cache);
    SharedCall.Step step =
        new SharedCall.Step(
            shared.cache(),
            keyOf(call, shared),
            value -> value != null || shared.cache().remembersAbsent,
            () -> cache.equals(cacheOf(call)) ? keyOf(call, shared) : null,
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
    Object key = generatedKeyOf(call);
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
    CacheResolver resolver = resolvers == null ? null : resolvers.get().ofExceptions;
    Cache<Object, Object> cache =
        resolver == null
            ? caches.named(annotation.exceptionCacheName())
            : resolver.resolveCache(call);
    if (cache instanceof HerdlessCache) {
      Caches.Shared shared = shared(cache);
      return Failures.shared(site, shared.cache(), keyOf(call, shared), annotation);
    }
    return cache == null || isHerdless(cache)
        ? Failures.none(annotation)
        : Failures.put(cache, generatedKeyOf(call), annotation);
  }

  private Caches.Shared shared(Cache<Object, Object> cache) {
    Caches.Shared shared = caches.forMethods(cache);
    if (resolvers != null) {
      shared.cache().warnIfUnversioned(site);
    }
    return shared;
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
    return resolvers == null
        ? caches.named(operation.cacheName())
        : requireNonNull(
            resolvers.get().ofResults.resolveCache(call),
            () -> site + ": its resolver gave no cache");
  }

  /**
   * Herdless compares arrays by their content, as the default key does. Any other sole argument is
   * the key by itself, so that a hit on a string or a record encodes nothing.
   */
  private Object keyOf(Invocation call, Caches.Shared cache) {
    if (generator != null || cache.wantsGeneratedKeys()) {
      return generatedKeyOf(call);
    }
    Object only = keyPositions.length == 1 ? call.argument(keyPositions[0]) : null;
    return only != null && !(only instanceof Object[]) ? only : keyArgumentsOf(call);
  }

  private GeneratedCacheKey generatedKeyOf(Invocation call) {
    return generator == null
        ? new ArgumentsKey(keyArgumentsOf(call))
        : requireNonNull(
            generator.get().generateCacheKey(call), () -> site + ": its generator gave no key");
  }

  private @Nullable Object[] keyArgumentsOf(Invocation call) {
    @Nullable Object[] arguments = new Object[keyPositions.length];
    for (int i = 0; i < arguments.length; i++) {
      arguments[i] = call.argument(keyPositions[i]);
    }
    return arguments;
  }

  private static boolean isHerdless(Cache<?, ?> cache) {
    return cache.getCacheManager() instanceof HerdlessCacheManager;
  }
}
