package io.herdless.examples.shop;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import javax.cache.integration.CacheLoader;
import org.springframework.cache.support.NullValue;

/** Runs a query on the instance that owns the key. */
final class QueryLoader<K> implements CacheLoader<K, Object> {
  private final Function<K, Optional<?>> query;

  QueryLoader(Function<K, Optional<?>> query) {
    this.query = query;
  }

  /** Never null: Spring would take that for a miss and try to put, which Herdless refuses. */
  @Override
  public Object load(K key) {
    Optional<?> row = query.apply(key);
    return row.isPresent() ? row.get() : NullValue.INSTANCE;
  }

  @Override
  public Map<K, Object> loadAll(Iterable<? extends K> keys) {
    Map<K, Object> values = new HashMap<>();
    keys.forEach(key -> values.put(key, load(key)));
    return values;
  }
}
