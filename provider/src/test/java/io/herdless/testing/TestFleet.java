package io.herdless.testing;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.PeerStatistics;
import io.herdless.launch.Ports;
import io.herdless.spi.HerdlessCachingProvider;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.UUID;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;

/**
 * Real nodes in this JVM, on free loopback ports. Properties are given as {@code name=value},
 * without the prefix. The peer timeout is long unless a test sets it, so that a busy machine marks
 * no node down.
 */
public final class TestFleet implements AutoCloseable {
  private final List<String> urls;
  private final List<String> common;
  private final List<HerdlessCacheManager> started = new ArrayList<>();
  private final HerdlessCacheManager[] nodes;

  private TestFleet(List<String> urls, String... properties) {
    this.urls = urls;
    common = List.of(properties);
    nodes = new HerdlessCacheManager[urls.size()];
  }

  public static TestFleet start(int size, String... properties) {
    TestFleet fleet = plan(size, properties);
    IntStream.range(0, size).forEach(fleet::startNode);
    return fleet;
  }

  /** Chooses the URLs, and leaves starting each node to the test. */
  public static TestFleet plan(int size, String... properties) {
    return plan(Ports.freeUrls(size), properties);
  }

  public static TestFleet plan(List<String> urls, String... properties) {
    return new TestFleet(urls, properties);
  }

  /** A manager with just these properties, which the caller closes. */
  public static HerdlessCacheManager manager(String... properties) {
    return new HerdlessCachingProvider()
        .getCacheManager(URI.create("test:" + UUID.randomUUID()), null, properties(properties))
        .unwrap(HerdlessCacheManager.class);
  }

  public static Properties properties(String... properties) {
    Properties all = new Properties();
    for (String property : properties) {
      String[] parts = property.split("=", 2);
      all.setProperty("herdless." + parts[0], parts[1]);
    }
    return all;
  }

  /** Starts or restarts a node, with properties that override the fleet's. */
  public HerdlessCacheManager startNode(int index, String... overrides) {
    List<String> properties =
        new ArrayList<>(
            List.of("self=" + url(index), "peers=" + String.join(",", urls), "peer-timeout=20s"));
    properties.addAll(common);
    properties.addAll(List.of(overrides));
    nodes[index] = manager(properties.toArray(String[]::new));
    started.add(nodes[index]);
    return nodes[index];
  }

  public HerdlessCacheManager node(int index) {
    return nodes[index];
  }

  public String url(int index) {
    return urls.get(index);
  }

  public List<String> urls() {
    return urls;
  }

  /** How one node sees another. */
  public PeerStatistics peer(int from, int to) {
    return node(from).peerStatistics().stream()
        .filter(peer -> peer.url().equals(url(to)))
        .findFirst()
        .orElseThrow();
  }

  /** Creates the cache "test" on every running node. */
  public List<Cache<String, String>> caches(TestOrigin<String, String> origin) {
    return caches("test", readThrough(String.class, String.class, origin));
  }

  public <K, V> List<Cache<K, V>> caches(String name, Configuration<K, V> configuration) {
    return Stream.of(nodes)
        .filter(node -> node != null && !node.isClosed())
        .map(node -> node.createCache(name, configuration))
        .toList();
  }

  /** Creates the cache "test" on one node. */
  public static Cache<String, String> cache(
      HerdlessCacheManager node, TestOrigin<String, String> origin) {
    return node.createCache("test", readThrough(String.class, String.class, origin));
  }

  public static <K, V> MutableConfiguration<K, V> readThrough(
      Class<K> keyType, Class<V> valueType, TestOrigin<K, V> origin) {
    return new MutableConfiguration<K, V>()
        .setTypes(keyType, valueType)
        .setReadThrough(true)
        .setCacheLoaderFactory(origin.factory());
  }

  /** Creates the cache "test", with no loader, on every running node. */
  public List<HerdlessCache<String, String>> cachesWithNoLoader() {
    return caches(
            "test", new MutableConfiguration<String, String>().setTypes(String.class, String.class))
        .stream()
        .map(TestFleet::herdless)
        .toList();
  }

  public static List<String> keys(int count) {
    return IntStream.range(0, count).mapToObj(i -> "key-" + i).toList();
  }

  /** The first keys of {@link #keys} that a node owns, on the ring of the given cache's node. */
  public static List<String> keysOwnedBy(String url, Cache<String, ?> cache, int count) {
    return IntStream.range(0, 10_000_000)
        .mapToObj(i -> "key-" + i)
        .filter(key -> ownerOf(key, cache).equals(url))
        .limit(count)
        .toList();
  }

  public static String keyOwnedBy(String url, Cache<String, ?> cache) {
    return keysOwnedBy(url, cache, 1).get(0);
  }

  public static <K> String ownerOf(K key, Cache<K, ?> cache) {
    return herdless(cache).ownerOf(key).orElseThrow();
  }

  public static <K, V> HerdlessCache<K, V> herdless(Cache<K, V> cache) {
    return (HerdlessCache<K, V>) cache;
  }

  public static CacheStatistics statistics(Cache<?, ?> cache) {
    return herdless(cache).statistics();
  }

  /** Adds one count up over several nodes. */
  public static long total(
      List<? extends Cache<?, ?>> caches, ToLongFunction<CacheStatistics> count) {
    return caches.stream().map(TestFleet::statistics).mapToLong(count).sum();
  }

  /** Closes the caches first, so that nothing is handed over. */
  @Override
  public void close() {
    started.stream()
        .filter(node -> !node.isClosed())
        .forEach(node -> node.getCacheNames().forEach(node::destroyCache));
    started.forEach(HerdlessCacheManager::close);
  }
}
