package io.herdless.tck;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.launch.Ports;
import io.herdless.spi.HerdlessCachingProvider;
import java.lang.reflect.Method;
import java.net.URI;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ToLongFunction;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;

/**
 * A fleet of two real nodes: the one that the TCK tests, and a peer that owns every key. The single
 * node's run covers keys that a node owns, so here each one crosses the wire.
 *
 * <p>Every call goes to the tested node, and its answer goes back to the TCK. The peer then repeats
 * the calls that an application makes on each of its nodes: those that create and close caches and
 * register listeners.
 */
final class NodePair {
  /** Puts each node on the ring at its port, and each key at 0. So the lower port owns them all. */
  public static final class LowerPortOwns implements ToLongFunction<byte[]> {
    @Override
    public long applyAsLong(byte[] bytes) {
      String text = new String(bytes, ISO_8859_1);
      return text.startsWith("0http://") ? URI.create(text.substring(1)).getPort() : 0;
    }
  }

  /** One cache on both nodes, and what the TCK holds in its place. */
  private record Twins(Cache<?, ?> onPeer, Cache<?, ?> standIn) {}

  private final CachingProvider provider;
  private final CacheManager tested;
  private final CacheManager peer;
  private final CacheManager manager = Proxies.of(CacheManager.class, this::onManager);
  private final Map<Cache<?, ?>, Twins> caches = new ConcurrentHashMap<>();

  NodePair(
      CachingProvider provider,
      CachingProvider herdless,
      URI uri,
      ClassLoader classLoader,
      Properties given) {
    this.provider = provider;
    int one = Ports.free();
    int other = Ports.free();
    String lower = "http://" + Tck.LOOPBACK + ":" + Math.min(one, other);
    String higher = "http://" + Tck.LOOPBACK + ":" + Math.max(one, other);
    peer =
        new HerdlessCachingProvider()
            .getCacheManager(uri, classLoader, properties(given, lower, higher));
    tested = herdless.getCacheManager(uri, classLoader, properties(given, higher, lower));
  }

  CacheManager tested() {
    return tested;
  }

  /** The tested node, as the TCK sees it. */
  CacheManager manager() {
    return manager;
  }

  /** Closes on the peer whatever has been closed on the tested node. */
  void followCloses() {
    caches.forEach(
        (cache, twins) -> {
          if (cache.isClosed()) {
            twins.onPeer.close();
          }
        });
    if (tested.isClosed()) {
      peer.close();
    }
  }

  Traffic close() {
    tested.close();
    peer.close();
    return caches.entrySet().stream()
        .map(cache -> Traffic.of(statistics(cache.getKey()), statistics(cache.getValue().onPeer)))
        .reduce(Traffic.NONE, Traffic::plus);
  }

  private Object onManager(Object proxy, Method method, Object[] arguments) throws Throwable {
    Object result = Proxies.call(tested, method, arguments);
    switch (method.getName()) {
      case "getCachingProvider" -> result = provider;
      case "createCache" -> twin((Cache<?, ?>) result, (Configuration<?, ?>) arguments[1]);
      default -> followCloses();
    }
    return result instanceof Cache<?, ?> cache ? caches.get(cache).standIn : result;
  }

  private void twin(Cache<?, ?> cache, Configuration<?, ?> configuration) {
    Cache<?, ?> onPeer = peer.createCache(cache.getName(), withoutBeans(configuration));
    Cache<?, ?> standIn =
        Proxies.of(
            Cache.class,
            (proxy, method, arguments) -> {
              Object result = Proxies.call(cache, method, arguments);
              switch (method.getName()) {
                case "getCacheManager" -> result = manager;
                case "registerCacheEntryListener", "deregisterCacheEntryListener" ->
                    Proxies.call(onPeer, method, arguments);
                default -> followCloses();
              }
              return result;
            });
    caches.put(cache, new Twins(onPeer, standIn));
  }

  /** The TCK counts all the JCache beans in the JVM. */
  private static <K, V> Configuration<K, V> withoutBeans(Configuration<K, V> configuration) {
    return configuration instanceof CompleteConfiguration<K, V> complete
        ? new MutableConfiguration<>(complete)
            .setStatisticsEnabled(false)
            .setManagementEnabled(false)
        : configuration;
  }

  private static CacheStatistics statistics(Cache<?, ?> cache) {
    return ((HerdlessCache<?, ?>) cache).statistics();
  }

  private static Properties properties(Properties given, String self, String other) {
    Properties properties = given == null ? new Properties() : (Properties) given.clone();
    properties.setProperty("herdless.self", self);
    properties.setProperty("herdless.peers", self + "," + other);
    properties.setProperty("herdless.ring.hash", LowerPortOwns.class.getName());
    properties.setProperty("herdless.ring.replicas", "1");
    // A busy machine must not mark the peer down, and no one is left to take its entries.
    properties.setProperty("herdless.peer-timeout", "20s");
    properties.setProperty("herdless.drain-timeout", "0");
    return properties;
  }
}
