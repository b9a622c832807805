package io.herdless.internal.cache;

import io.herdless.EvictionListener;
import io.herdless.StoreType;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.load.LoadListener;
import io.herdless.internal.load.Origin;
import io.herdless.internal.peer.CacheId;
import java.time.Duration;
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

  CacheId id() {
    return new CacheId(name, version, keys.name() + " -> " + values.name());
  }
}
