package io.herdless.internal.method;

import io.herdless.HerdlessConfiguration;
import io.herdless.internal.cache.KeyContents;
import io.herdless.internal.jcache.CallSiteCache;
import io.herdless.internal.load.Work;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Function;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/** A cache as methods use it. There is one for each, since it knows which of them are running. */
public final class MethodCache {
  public final CallSiteCache<Object, Object> cache;
  public final Duration loadTimeout;
  public final boolean remembersAbsent;

  /** The methods that are running on this node, by the id of their key. */
  final ConcurrentMap<Object, Get.Running> running = new ConcurrentHashMap<>();

  final boolean storesByValue;

  private final boolean hasVersion;
  private final @Nullable Object nullValue;
  private final Function<Object, @Nullable KeyContents<Object>> contents;

  /** Whether the application has said so itself, since a framework may cache null by default. */
  private volatile boolean forgetsAbsent;

  /**
   * Takes a cache of Herdless's.
   *
   * @param nullValue is stored in place of null, if the cache's declared type has room for it
   * @param contents tells which keys may be looked up with no encoding
   */
  public MethodCache(
      Cache<Object, Object> cache,
      @Nullable Object nullValue,
      Function<Object, @Nullable KeyContents<Object>> contents) {
    this.cache = (CallSiteCache<Object, Object>) cache;
    this.contents = contents;
    @SuppressWarnings("unchecked") // A class literal has no type arguments.
    HerdlessConfiguration<Object, Object> configuration =
        cache.getConfiguration(HerdlessConfiguration.class);
    this.nullValue = configuration.getValueType().isInstance(nullValue) ? nullValue : null;
    hasVersion = configuration.getVersion().isPresent();
    remembersAbsent = configuration.getRememberAbsent().orElse(false);
    storesByValue = configuration.isStoreByValue();
    forgetsAbsent = !configuration.getRememberAbsent().orElse(true);
    loadTimeout = this.cache.loadTimeout();
  }

  /** Has null not be kept, as in the cache that this one stands in for. */
  public void forgetAbsent() {
    // This is on the path of a hit, where a write would be costly.
    if (!forgetsAbsent) {
      forgetsAbsent = true;
    }
  }

  /** For a cache that a resolver has chosen, which start-up has not seen. */
  public void warnIfUnversioned(Site site) {
    if (!hasVersion) {
      site.warnOnce(
          "its cache has no version, so a new build would serve the old one's"
              + " results. Set herdless.version.");
    }
  }

  /** The value if this node holds it, and otherwise a {@link Missed}. */
  @Nullable Object getHere(Object key) {
    return given(cache.getHere(key, contents.apply(key)));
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
    return given(cache.share(key, work));
  }

  CompletableFuture<@Nullable Object> shareAsync(Object key, Work<Object, Object> work) {
    CompletableFuture<@Nullable Object> stored = cache.shareAsync(key, work);
    return Futures.cancelling(stored, stored.<@Nullable Object>thenApply(this::given));
  }

  boolean forgetsAbsent() {
    return forgetsAbsent;
  }

  boolean keeps(@Nullable Object value) {
    return !forgetsAbsent || !(value == null || value.equals(Optional.empty()));
  }

  @Nullable Object stored(@Nullable Object value) {
    return value == null ? nullValue : value;
  }

  @Nullable Object given(@Nullable Object stored) {
    return stored == nullValue ? null : stored;
  }
}
