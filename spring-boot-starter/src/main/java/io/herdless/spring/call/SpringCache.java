package io.herdless.spring.call;

import static java.util.Objects.requireNonNull;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessConfiguration;
import io.herdless.internal.jcache.CallSiteCache;
import io.herdless.internal.load.Missed;
import io.herdless.internal.load.Work;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.cache.support.AbstractValueAdaptingCache;
import org.springframework.cache.support.NullValue;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;

/** A Herdless cache as Spring sees one. */
public final class SpringCache extends AbstractValueAdaptingCache {
  private static final CacheErrorHandler THROW = new SimpleCacheErrorHandler();

  /** The methods that are running on this node, by the id of their key. */
  final ConcurrentMap<Object, Get.Running> running = new ConcurrentHashMap<>();

  final Duration loadTimeout;
  final boolean remembersAbsent;
  final boolean storesByValue;

  private final CallSiteCache<Object, Object> cache;
  private final Site getSite;
  private final Site retrieveSite;

  /** A cache that declares its values has no room for Spring's stand-in for null. */
  private final boolean holdsNull;

  /** Spring caches null, so Herdless does too unless the application has said otherwise. */
  private final boolean forgetsAbsent;

  public SpringCache(javax.cache.Cache<Object, Object> cache, Propagation propagation) {
    super(true);
    this.cache = (CallSiteCache<Object, Object>) cache;
    @SuppressWarnings("unchecked") // A class literal has no type arguments.
    HerdlessConfiguration<Object, Object> configuration =
        cache.getConfiguration(HerdlessConfiguration.class);
    holdsNull = configuration.getValueType().isInstance(NullValue.INSTANCE);
    remembersAbsent = configuration.getRememberAbsent().orElse(false);
    storesByValue = configuration.isStoreByValue();
    forgetsAbsent = !configuration.getRememberAbsent().orElse(true);
    loadTimeout = this.cache.loadTimeout();
    getSite = new Site(Site.Shape.VALUE, "Cache.get", propagation);
    retrieveSite = new Site(Site.Shape.FUTURE, "Cache.retrieve", propagation);
  }

  /**
   * The Herdless cache that a manager has given, if it is one. Spring's decorator for transactions
   * only holds writes back until the commit, which Herdless does anyway.
   */
  public static @Nullable SpringCache of(@Nullable Cache cache) {
    if (cache instanceof SpringCache own) {
      return own;
    }
    return Transaction.IS_SUPPORTED
            && cache != null
            && cache.getClass() == TransactionAwareCacheDecorator.class
        ? of(((TransactionAwareCacheDecorator) cache).getTargetCache())
        : null;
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
    return pending != null && pending.isFor(this) ? pending.lookUp(this, key) : super.get(key);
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

  /** The value if this node holds it, and otherwise a {@link Missed}. */
  @Nullable Object getHere(Object key) {
    return fromStoreValue(cache.getHere(key, SimpleKeys.contentsFor(key)));
  }

  /** Null for a key that the cache refuses, which its get will report. */
  @Nullable Slot slotOf(Object key) {
    try {
      return new Slot(this, cache.idOf(key));
    } catch (RuntimeException e) {
      return null;
    }
  }

  boolean isOneKey(Object key, @Nullable Object other) {
    return other != null && cache.idOf(key).equals(cache.idOf(other));
  }

  @Nullable Object share(Object key, Work<Object, Object> work) {
    return fromStoreValue(cache.share(key, work));
  }

  CompletableFuture<@Nullable Object> shareAsync(Object key, Work<Object, Object> work) {
    CompletableFuture<@Nullable Object> stored = cache.shareAsync(key, work);
    return Futures.cancelling(stored, stored.<@Nullable Object>thenApply(this::fromStoreValue));
  }

  boolean keeps(@Nullable Object value) {
    return !forgetsAbsent || !(value == null || value.equals(Optional.empty()));
  }

  @Nullable Object stored(@Nullable Object value) {
    return value == null && holdsNull ? NullValue.INSTANCE : value;
  }

  /** Treats a loader that the application gives in code as it would an annotated method. */
  private @Nullable Object call(Site site, Object key, Supplier<@Nullable Object> loader) {
    try {
      return SharedCall.of(
              site,
              List.of(new SharedCall.Step(this, key)),
              () -> {
                try {
                  return loader.get();
                } catch (RuntimeException | Error e) {
                  throw new ThrowableWrapper(e);
                }
              },
              THROW)
          .invoke();
    } catch (ThrowableWrapper e) {
      if (e.getOriginal() instanceof Error error) {
        throw error;
      }
      // A checked one is an annotated method's, which was running for the same key.
      throw e.getOriginal() instanceof RuntimeException unchecked
          ? unchecked
          : new ValueRetrievalException(key, loader::get, e.getOriginal());
    }
  }
}
