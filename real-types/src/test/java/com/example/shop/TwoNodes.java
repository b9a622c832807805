package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCache;
import io.herdless.launch.Ports;
import io.herdless.spi.HerdlessCachingProvider;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;

/** An owner and a peer in this JVM, with one untyped cache and no property but their ring. */
final class TwoNodes implements AutoCloseable {
  private final String ownersUrl = Ports.freeUrl();
  private final HerdlessCache<Object, Object> owner = cacheAt(ownersUrl);
  private final HerdlessCache<Object, Object> peer = cacheAt(Ports.freeUrl());
  private final AtomicInteger keys = new AtomicInteger();

  /** Loads a value on the owner, and gives what that get, a hit, and two gets on the peer gave. */
  <V> List<V> copiesOf(Supplier<V> value) {
    return copiesOf(keys.incrementAndGet(), value);
  }

  @SuppressWarnings("unchecked") // The cache is untyped.
  <V> List<V> copiesOf(Object key, Supplier<V> value) {
    AtomicInteger loads = new AtomicInteger();
    List<V> copies =
        List.of(owner, owner, peer, peer).stream()
            .map(
                cache ->
                    (V)
                        cache.get(
                            key,
                            missing -> {
                              loads.incrementAndGet();
                              return value.get();
                            }))
            .toList();
    assertThat(loads).hasValue(1);
    return copies;
  }

  @Override
  public void close() {
    peer.getCacheManager().close();
    owner.getCacheManager().close();
  }

  @SuppressWarnings("unchecked") // A class literal has no type arguments.
  private HerdlessCache<Object, Object> cacheAt(String self) {
    Properties properties = new Properties();
    properties.setProperty("herdless.self", self);
    properties.setProperty("herdless.peers", ownersUrl);
    // A busy machine must not look like a dead peer.
    properties.setProperty("herdless.peer-timeout", "30s");
    CacheManager manager = new HerdlessCachingProvider().getCacheManager(null, null, properties);
    return manager.createCache("things", new MutableConfiguration<>()).unwrap(HerdlessCache.class);
  }
}
