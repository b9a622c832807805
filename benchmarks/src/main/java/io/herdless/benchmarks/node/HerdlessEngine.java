package io.herdless.benchmarks.node;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.HerdlessConfiguration;
import io.herdless.PeerStatistics;
import io.herdless.StoreType;
import io.herdless.spi.HerdlessCachingProvider;
import java.util.Properties;
import javax.cache.configuration.FactoryBuilder;

/** A Herdless node. */
final class HerdlessEngine implements Engine {
  private final HerdlessCacheManager manager;

  HerdlessEngine(Properties properties) {
    manager =
        new HerdlessCachingProvider()
            .getCacheManager(null, null, properties)
            .unwrap(HerdlessCacheManager.class);
  }

  @Override
  public Handle open(String name, Origin origin, long maxBytes, boolean mirror, String variant) {
    boolean withFunction = variant.equals("FUNCTION");
    var configuration =
        new HerdlessConfiguration<String, byte[]>()
            .setTypes(String.class, byte[].class)
            .setReadThrough(true)
            .setCacheLoaderFactory(FactoryBuilder.factoryOf(origin))
            .setMaxBytes(maxBytes)
            .setStore(withFunction ? StoreType.HEAP : StoreType.valueOf(variant));
    if (!mirror) {
      configuration.setHotFraction(0);
    }
    var cache = (HerdlessCache<String, byte[]>) manager.createCache(name, configuration);
    return new Handle(
        withFunction ? key -> cache.get(key, origin::load) : cache::get,
        cache::getAll,
        key -> cache.ownerOf(key).equals(manager.getSelf()),
        () -> counters(cache.statistics()),
        () -> manager.destroyCache(name));
  }

  private String counters(CacheStatistics statistics) {
    return "served="
        + statistics.requestsServed()
        + " fetched="
        + statistics.peerFetches()
        + " mirrored="
        + statistics.mirror().entries()
        + " requests="
        + manager.peerStatistics().stream().mapToLong(PeerStatistics::requests).sum();
  }
}
