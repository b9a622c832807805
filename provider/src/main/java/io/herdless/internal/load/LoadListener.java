package io.herdless.internal.load;

import java.util.Map;
import java.util.function.Supplier;

/**
 * Hears of each value that is loaded for this node's store, after it is stored and before any
 * waiting caller gets it. What it throws is logged.
 */
public interface LoadListener<K, V> {
  /** Each call of the supplier decodes a copy, so an idle listener costs nothing. */
  void onLoad(Supplier<Map.Entry<K, V>> entry);

  /** Whether a call would come to anything just now. */
  default boolean isListening() {
    return true;
  }
}
