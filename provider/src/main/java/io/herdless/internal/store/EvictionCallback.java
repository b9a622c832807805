package io.herdless.internal.store;

import java.lang.System.Logger.Level;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The user's eviction callback, run so that its failure on one entry hides no other entry. */
final class EvictionCallback<K, V> {
  private static final System.Logger LOG = System.getLogger(EvictionCallback.class.getName());

  record Evicted<K, V>(K key, V value) {}

  private final @Nullable BiConsumer<K, V> callback;

  EvictionCallback(@Nullable BiConsumer<K, V> callback) {
    this.callback = callback;
  }

  boolean isSet() {
    return callback != null;
  }

  /** Call with no lock held. An {@code Error} is thrown once every entry has been reported. */
  void report(List<Evicted<K, V>> entries) {
    if (callback == null) {
      return;
    }
    Error error = null;
    for (Evicted<K, V> entry : entries) {
      try {
        callback.accept(entry.key(), entry.value());
      } catch (Exception e) {
        LOG.log(Level.WARNING, "An eviction listener failed; the entry is evicted anyway", e);
      } catch (Error e) {
        error = error == null ? e : error;
      }
    }
    if (error != null) {
      throw error;
    }
  }
}
