package io.herdless.internal.jcache;

import io.herdless.HerdlessCache;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What the Spring Boot starter needs of a cache beyond the supported interface. */
public interface CallSiteCache<K, V> extends HerdlessCache<K, V> {
  /**
   * As {@link #get(Object, Function)}. A value that fails the test goes only to those who waited.
   */
  @Nullable V get(
      K key, Function<? super K, ? extends @Nullable V> function, Predicate<? super V> keep);

  /** As above without waiting, for a function that does not wait either. */
  CompletableFuture<@Nullable V> composeAsync(
      K key,
      Function<? super K, ? extends CompletionStage<? extends @Nullable V>> function,
      Predicate<? super V> keep);
}
