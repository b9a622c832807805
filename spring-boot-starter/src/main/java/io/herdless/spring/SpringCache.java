package io.herdless.spring;

import io.herdless.HerdlessCache;
import io.herdless.internal.jcache.CallSiteCache;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.cache.configuration.CompleteConfiguration;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.AbstractValueAdaptingCache;
import org.springframework.cache.support.NullValue;

/** A Herdless cache as Spring sees one. */
final class SpringCache extends AbstractValueAdaptingCache {
  private final CallSiteCache<Object, Object> cache;

  /** A cache that declares its values has no room for Spring's stand-in for null. */
  private final boolean holdsNull;

  SpringCache(javax.cache.Cache<Object, Object> cache) {
    super(true);
    this.cache = (CallSiteCache<Object, Object>) cache;
    @SuppressWarnings("unchecked") // A class literal has no type arguments.
    CompleteConfiguration<Object, Object> configuration =
        cache.getConfiguration(CompleteConfiguration.class);
    holdsNull = configuration.getValueType().isInstance(NullValue.INSTANCE);
  }

  /**
   * Runs the method once for the fleet. What it returns goes to those who wait, and is kept if it
   * passes.
   */
  @Nullable Object share(
      Object key, Supplier<@Nullable Object> method, Predicate<@Nullable Object> keep) {
    return fromStoreValue(
        cache.get(key, same -> stored(method.get()), value -> keep.test(fromStoreValue(value))));
  }

  CompletableFuture<@Nullable Object> shareAsync(
      Object key, Supplier<? extends CompletionStage<?>> method, Predicate<@Nullable Object> keep) {
    CompletableFuture<@Nullable Object> stored =
        cache.composeAsync(
            key,
            same -> method.get().<@Nullable Object>thenApply(this::stored),
            value -> keep.test(fromStoreValue(value)));
    CompletableFuture<@Nullable Object> value =
        stored.<@Nullable Object>thenApply(this::fromStoreValue);
    var unused = value.whenComplete((done, thrown) -> stored.cancel(false));
    return value;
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
    PendingCall pending = PendingCall.take();
    return pending != null ? pending.share(this, key) : super.get(key);
  }

  @Override
  @SuppressWarnings("unchecked") // The loader's type is the caller's word for the value's.
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    return (T)
        share(
            key,
            () -> {
              try {
                return loader.call();
              } catch (Exception e) {
                throw new ValueRetrievalException(key, loader, e);
              }
            },
            value -> true);
  }

  @Override
  public CompletableFuture<?> retrieve(Object key) {
    return cache.getAsync(key).<@Nullable ValueWrapper>thenApply(this::toValueWrapper);
  }

  @Override
  @SuppressWarnings("unchecked") // As above.
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    return (CompletableFuture<T>) (CompletableFuture<?>) shareAsync(key, loader, value -> true);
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

  private @Nullable Object stored(@Nullable Object value) {
    return value == null && holdsNull ? NullValue.INSTANCE : value;
  }
}
