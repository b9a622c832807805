package io.herdless.internal.load;

import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A cache's loader. A null value, or a key missing from the map, is absent. */
public interface Origin<K, V> {
  @Nullable V load(K key);

  @Nullable Map<K, V> loadAll(Set<K> keys);
}
