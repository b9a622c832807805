package io.herdless.internal.jcache;

import io.herdless.HerdlessCache;
import io.herdless.internal.cache.KeyContents;
import io.herdless.internal.load.Missed;
import io.herdless.internal.load.Work;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What the Spring Boot starter needs of a cache beyond the supported interface. */
public interface CallSiteCache<K, V> extends HerdlessCache<K, V> {
  /**
   * Reads a key if this node holds it, and otherwise gives a {@link Missed}. That is not counted,
   * since another get will follow.
   *
   * @param contents if not null, may spare later hits the encoding of the key
   */
  @Nullable Object getHere(K key, @Nullable KeyContents<? super K> contents);

  /** The one in force, which the configuration lacks where it is the default. */
  Duration loadTimeout();

  /** What a {@link Missed} for this key would hold. */
  Object idOf(K key);

  /** As {@link #get(Object, java.util.function.Function)}, on the work's terms. */
  @Nullable V share(K key, Work<K, V> work);

  /** As above, without waiting for another's run. */
  CompletableFuture<@Nullable V> shareAsync(K key, Work<K, V> work);
}
