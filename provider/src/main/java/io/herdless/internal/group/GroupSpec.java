package io.herdless.internal.group;

import io.herdless.EvictionListener;
import io.herdless.StoreType;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.ValueFormat;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Everything that makes one group differ from another. */
public record GroupSpec<K, V>(
    String name,
    String version,
    KeyFormat<K> keys,
    ValueFormat<V> values,
    @Nullable Origin<K, V> origin,
    StoreType store,
    long maxBytes,
    boolean sharesBudget,
    double hotFraction,
    Duration loadTimeout,
    boolean rememberAbsent,
    LoadListener<K, V> onLoad,
    @Nullable EvictionListener<? super K, ? super V> onEviction) {

  /** Where values come from. A null value, or a key missing from the map, is absent. */
  public interface Origin<K, V> {
    @Nullable V load(K key);

    @Nullable Map<K, V> loadAll(Set<K> keys);
  }

  /**
   * Hears of each value that this node loads, on the loading thread, after the value is stored and
   * before any caller gets it. What it throws is logged.
   */
  public interface LoadListener<K, V> {
    /** Each call of the supplier decodes a copy, so an idle listener costs nothing. */
    void onLoad(Supplier<Map.Entry<K, V>> entry);

    /** Whether a call would come to anything just now. */
    default boolean isListening() {
      return true;
    }
  }

  CacheId id() {
    return new CacheId(name, version, keys.name() + " -> " + values.name());
  }
}
