package io.herdless.internal.load;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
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
 * @param isMethod whether its author never asked for its callers to wait on each other, so that one
 *     failure may be that caller's own
 * @param linger if not null, the function is shared only if it starts on its caller's thread. A
 *     caller that does not block stays for the owner's word on who has the lease. If that is
 *     another, it stays until this node has been asking for so long, since the lease may be on its
 *     way back.
 * @param patience how long its caller may wait for another's function
 * @param commit is asked once the result is there. Unless it gives null, the result is its caller's
 *     alone until that future gives true.
 * @param onCopy if not null, the node holds a decoded copy even where it stores by reference, and
 *     this is given that copy before {@code commit} is asked
 */
public record Work<K, V>(
    Function<? super K, ? extends @Nullable Object> function,
    boolean returnsStage,
    Predicate<? super V> keep,
    boolean isMethod,
    @Nullable Duration linger,
    Patience patience,
    Supplier<@Nullable CompletableFuture<Boolean>> commit,
    @Nullable Consumer<? super V> onCopy) {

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

  public static <K, V> Work<K, V> of(
      Function<? super K, ? extends @Nullable V> function, Predicate<? super V> keep) {
    return new Work<>(function, false, keep, false, null, Patience.FULL, () -> null, null);
  }

  public static <K, V> Work<K, V> ofStage(
      Function<? super K, ? extends CompletionStage<? extends @Nullable V>> function,
      Predicate<? super V> keep) {
    return new Work<>(function, true, keep, false, null, Patience.FULL, () -> null, null);
  }

  public Work<K, V> asMethod(
      @Nullable Duration linger,
      Patience patience,
      Supplier<@Nullable CompletableFuture<Boolean>> commit) {
    return new Work<>(function, returnsStage, keep, true, linger, patience, commit, onCopy);
  }

  /** For a function whose own object must stay with its caller, as an entity in a session must. */
  public Work<K, V> sharingACopy(Consumer<? super V> onCopy) {
    return new Work<>(function, returnsStage, keep, isMethod, linger, patience, commit, onCopy);
  }
}
