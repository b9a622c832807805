package io.herdless.internal.load;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.CodecException;
import io.herdless.internal.peer.Outcome;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One call of a caller's bulk function, which does the work of a {@link FunctionCall} a key. */
final class BulkCall<K, V> extends Attempt<K, V> {
  private final List<FunctionCall<K, V>> shares;
  private final Function<? super Set<K>, ? extends Map<? extends K, ? extends @Nullable V>>
      function;

  BulkCall(
      Context<K, V> context,
      List<FunctionCall<K, V>> shares,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends @Nullable V>> function) {
    super(context);
    this.shares = shares;
    this.function = function;
  }

  @Override
  int size() {
    return shares.size();
  }

  @Override
  int stillWanted() {
    return shares.size();
  }

  @Override
  void refuse(Outcome outcome) {
    throw new AssertionError("It runs only on its caller's thread, which no one refuses");
  }

  @Override
  String role() {
    return "function";
  }

  @Override
  void work() {
    List<Lookup<K, V>> lookups = new ArrayList<>(shares.size());
    for (FunctionCall<K, V> share : shares) {
      // Set before the function starts, or it could wait for one of its own keys and not see that.
      share.leaveTo(this);
      lookups.add(share.caller.lookups.get(0));
    }
    Map<Object, @Nullable V> values = new HashMap<>();
    Throwable thrown = null;
    long start = context.now();
    try {
      for (List<Lookup<K, V>> left = lookups; !left.isEmpty(); ) {
        left = load(left, values);
      }
    } catch (Throwable e) {
      thrown = e;
    }
    boolean wasInterrupted = isCancelled() || Thread.currentThread().isInterrupted();
    context.counters().timeLoad(start, context.now());
    for (int i = 0; i < shares.size(); i++) {
      shares.get(i).endInBulk(values.get(lookups.get(i).id), thrown, wasInterrupted);
    }
  }

  /**
   * Calls the function, and adds what it gives by id. A set cannot hold two keys that are equal
   * although their bytes differ, so the second is returned, to have a call of its own.
   */
  private List<Lookup<K, V>> load(List<Lookup<K, V>> wanted, Map<Object, @Nullable V> values) {
    Set<K> keys = new LinkedHashSet<>();
    List<Lookup<K, V>> asked = new ArrayList<>(wanted.size());
    List<Lookup<K, V>> later = new ArrayList<>(0);
    for (Lookup<K, V> lookup : wanted) {
      (keys.add(lookup.key) ? asked : later).add(lookup);
    }
    Map<Object, V> given =
        byId(requireNonNull(function.apply(keys), "The function returned no map"));
    for (Lookup<K, V> lookup : asked) {
      // Its value could now stand under another key's bytes, and it would itself seem absent.
      if (lookup.hasChanged(context.keys())) {
        throw lookup.error(
            "the key's object changed while the function of getAll ran; change a copy of it", null);
      }
      values.put(lookup.id, given.get(lookup.id));
    }
    return later;
  }

  /**
   * The map is not asked for a key, since it may take keys for the same that the cache does not.
   */
  private Map<Object, V> byId(Map<? extends K, ? extends @Nullable V> returned) {
    Map<Object, V> byId = new HashMap<>();
    returned.forEach(
        (key, value) -> {
          try {
            if (key != null && value != null) {
              byId.put(context.keys().id(key), value);
            }
          } catch (CodecException notAKey) {
            // Then it is none of those asked for.
          }
        });
    return byId;
  }
}
