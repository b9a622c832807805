package io.herdless.internal.load;

import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A load that a caller brings with it, and the terms on which it is shared.
 *
 * @param function gives null for a key that has no value
 * @param returnsStage whether it gives a {@link CompletionStage} of the value
 * @param keep whether a value may be held, once those who waited for it have it
 * @param isMethod whether its author never asked for its callers to wait on each other. It is then
 *     shared only if it starts on its caller's thread, and one failure may be that caller's own.
 * @param isImpatient whether its caller may hold what another's function needs, as a transaction
 *     holds a connection or a lock
 * @param commit if not null, the result is its caller's alone until this stage gives true. It is
 *     asked for on the function's thread, just before the function starts.
 */
public record Work<K, V>(
    Function<? super K, ? extends @Nullable Object> function,
    boolean returnsStage,
    Predicate<? super V> keep,
    boolean isMethod,
    boolean isImpatient,
    @Nullable Supplier<? extends CompletionStage<Boolean>> commit) {

  public static <K, V> Work<K, V> of(
      Function<? super K, ? extends @Nullable V> function, Predicate<? super V> keep) {
    return new Work<>(function, false, keep, false, false, null);
  }

  public static <K, V> Work<K, V> ofStage(
      Function<? super K, ? extends CompletionStage<? extends @Nullable V>> function,
      Predicate<? super V> keep) {
    return new Work<>(function, true, keep, false, false, null);
  }

  public Work<K, V> asMethod() {
    return new Work<>(function, returnsStage, keep, true, isImpatient, commit);
  }

  /** The commit is null for a transaction that only reads. */
  public Work<K, V> inTransaction(@Nullable Supplier<? extends CompletionStage<Boolean>> commit) {
    return new Work<>(function, returnsStage, keep, isMethod, true, commit);
  }
}
