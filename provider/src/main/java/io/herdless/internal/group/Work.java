package io.herdless.internal.group;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A load that a caller brings with it.
 *
 * @param function gives null for a key that has no value
 * @param keep whether a value may be held, once those who waited for it have it
 */
public record Work<K, V>(
    Function<? super K, ? extends CompletionStage<? extends @Nullable V>> function,
    Predicate<? super V> keep) {
  public static <K, V> Work<K, V> of(
      Function<? super K, ? extends @Nullable V> function, Predicate<? super V> keep) {
    return new Work<>(
        key -> CompletableFuture.<@Nullable V>completedFuture(function.apply(key)), keep);
  }
}
