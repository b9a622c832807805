package io.herdless.internal.load;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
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
 * @param linger if not null, the function is shared only if it starts on its caller's thread. A
 *     caller that does not block stays for the owner's word on who has the lease. If that is
 *     another, it stays until this node has been asking for so long, since the lease may be on its
 *     way back.
 * @param patience how long its caller may wait for another's function
 * @param method null for a function that the application gave to the cache itself
 */
public record Work<K, V>(
    Function<? super K, ? extends @Nullable Object> function,
    boolean returnsStage,
    Predicate<? super V> keep,
    @Nullable Duration linger,
    Patience patience,
    @Nullable Method<V> method) {

  /**
   * The call of an annotated method. Its author never asked for its callers to wait on each other,
   * so a failure, or a result that is not kept, may be one caller's own.
   */
  public interface Method<V> {
    /**
     * Is asked once the result is encoded. Unless it gives null, the result is its caller's alone
     * until that future gives true.
     */
    @Nullable CompletableFuture<Boolean> commit();

    /**
     * Whether the node is to hold a decoded copy although it stores by reference, as it must of an
     * entity in its caller's session.
     */
    default boolean sharesACopy() {
      return false;
    }

    /** Is given what a hit on its own result would return, before {@link #commit} is asked. */
    default void onEncoded(Supplier<V> hit) {}

    /**
     * False if it is known from the start that its result will be its caller's alone. It then waits
     * for another's run, but takes no lease, or a crowd of such calls would starve one that could
     * share.
     */
    default boolean mayShare() {
      return true;
    }
  }

  public enum Patience {
    FULL,
    /**
     * Its caller may hold what another's function needs, as a transaction holds a connection or a
     * lock. It lingers until it has a lease or a value, since on another thread its function would
     * lack what it holds.
     */
    SHORT,
    /** As above, but it runs for itself as soon as it hears that another has the lease. */
    NONE
  }

  boolean isImpatient() {
    return patience != Patience.FULL;
  }

  boolean isMethod() {
    return method != null;
  }

  public static <K, V> Work<K, V> of(
      Function<? super K, ? extends @Nullable V> function, Predicate<? super V> keep) {
    return new Work<>(function, false, keep, null, Patience.FULL, null);
  }

  public static <K, V> Work<K, V> ofStage(
      Function<? super K, ? extends CompletionStage<? extends @Nullable V>> function,
      Predicate<? super V> keep) {
    return new Work<>(function, true, keep, null, Patience.FULL, null);
  }

  public Work<K, V> asMethod(@Nullable Duration linger, Patience patience, Method<V> method) {
    return new Work<>(function, returnsStage, keep, linger, patience, method);
  }
}
