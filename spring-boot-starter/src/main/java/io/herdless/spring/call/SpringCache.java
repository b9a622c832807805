package io.herdless.spring.call;

import static java.util.Objects.requireNonNull;

import io.herdless.HerdlessCache;
import io.herdless.internal.method.Futures;
import io.herdless.internal.method.MethodCache;
import io.herdless.internal.method.SharedCall;
import io.herdless.internal.method.Site;
import io.herdless.internal.method.Thrown;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.AbstractValueAdaptingCache;
import org.springframework.cache.support.NullValue;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/** A Herdless cache as Spring sees one. */
public final class SpringCache extends AbstractValueAdaptingCache {
  final MethodCache forMethods;

  private final HerdlessCache<Object, Object> cache;
  private final Site getSite;
  private final Site retrieveSite;

  public SpringCache(javax.cache.Cache<Object, Object> cache, SpringContainer container) {
    super(true);
    forMethods = new MethodCache(cache, NullValue.INSTANCE, SimpleKeys::contentsFor);
    this.cache = forMethods.cache;
    getSite = new Site(Site.Shape.VALUE, "Cache.get", container, false);
    retrieveSite = new Site(Site.Shape.FUTURE, "Cache.retrieve", container, false);
  }

  /**
   * The Herdless cache that a manager has given, if it is one. Spring's decorator for transactions
   * only holds writes back until the commit, which Herdless does anyway.
   */
  public static @Nullable SpringCache of(@Nullable Cache cache) {
    if (cache instanceof SpringCache own) {
      return own;
    }
    return SpringContainer.HAS_TRANSACTIONS
            && cache != null
            && cache.getClass() == TransactionAwareCacheDecorator.class
        ? of(((TransactionAwareCacheDecorator) cache).getTargetCache())
        : null;
  }

  /** For one that stands in for a cache that takes no null. */
  public void forgetNulls() {
    forMethods.forgetAbsent();
  }

  @Override
  public String getName() {
    return cache.getName();
  }

  @Override
  public HerdlessCache<Object, Object> getNativeCache() {
    return cache;
  }

  @Override
  public @Nullable ValueWrapper get(Object key) {
    PendingCall pending = PendingCall.current();
    return pending == null ? super.get(key) : pending.lookUp(this, key, () -> super.get(key));
  }

  @Override
  @SuppressWarnings("unchecked") // The loader's type is the caller's word for the value's.
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    return (T)
        call(
            getSite,
            key,
            () -> {
              try {
                return loader.call();
              } catch (Exception e) {
                throw new ValueRetrievalException(key, loader, e);
              }
            });
  }

  @Override
  public CompletableFuture<?> retrieve(Object key) {
    return cache.getAsync(key).<@Nullable ValueWrapper>thenApply(this::toValueWrapper);
  }

  @Override
  @SuppressWarnings("unchecked") // As above.
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    return Futures.attempt(
        () ->
            (CompletableFuture<T>)
                requireNonNull(call(retrieveSite, key, loader::get), "The loader gave no future"));
  }

  // The provider refuses these three, and says what to do instead.

  @Override
  public void put(Object key, @Nullable Object value) {
    cache.put(key, toStoreValue(value));
  }

  @Override
  public void evict(Object key) {
    cache.remove(key);
  }

  @Override
  public void clear() {
    cache.clear();
  }

  @Override
  protected @Nullable Object lookup(Object key) {
    return cache.get(key);
  }

  /** Treats a loader that the application gives in code as it would an annotated method. */
  private @Nullable Object call(Site site, Object key, Supplier<@Nullable Object> loader) {
    try {
      return site.call(
              List.of(new SharedCall.Step(forMethods, key, SharedCall.THROW)),
              () -> {
                try {
                  return loader.get();
                } catch (RuntimeException | Error e) {
                  throw new Thrown(e);
                }
              })
          .invoke();
    } catch (Thrown e) {
      if (e.original() instanceof Error error) {
        throw error;
      }
      // A checked one is an annotated method's, which was running for the same key.
      throw e.original() instanceof RuntimeException unchecked
          ? unchecked
          : new ValueRetrievalException(key, loader::get, e.original());
    }
  }
}
