package com.example.fleet;

import com.google.protobuf.Struct;
import com.google.protobuf.Timestamp;
import com.google.protobuf.Value;
import io.herdless.HerdlessCache;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import javax.management.MBeanServer;
import javax.management.ObjectName;

/**
 * An application with two nodes, which fails unless each key is loaded once, also after one node
 * has closed. Its arguments are their URLs, and any classes that use a library of its own.
 */
public final class TwoNodes {
  private static final int KEYS = 64;

  record Square(int root, int value) {}

  private TwoNodes() {}

  public static void main(String[] args) throws Exception {
    List<String> peers = List.of(args).subList(0, 2);
    try (CacheManager first = node(peers.get(0), peers);
        CacheManager second = node(peers.get(1), peers)) {
      List<CacheManager> nodes = List.of(first, second);
      List<Runnable> rereads =
          List.of(
              share(nodes, Integer.class, Square.class, i -> i, key -> new Square(key, key * key)),
              share(nodes, Timestamp.class, Struct.class, TwoNodes::time, TwoNodes::struct),
              share(
                  nodes, Object.class, Object.class, TwoNodes::time, key -> List.of(struct(key))));
      for (String name : List.of(args).subList(2, args.length)) {
        Class.forName(name).asSubclass(OwnUse.class).getConstructor().newInstance().check(nodes);
      }
      MBeanServer beans = ManagementFactory.getPlatformMBeanServer();
      ObjectName cache =
          beans
              .queryNames(
                  new ObjectName("io.herdless:type=Cache,name=\"java.lang.Object\",*"), null)
              .iterator()
              .next();
      require(beans.getAttribute(cache, "Gets").equals((long) KEYS), "JMX miscounts " + cache);
      first.close();
      rereads.forEach(Runnable::run);
    }
    System.out.println("Each key was loaded once, in " + HerdlessCache.class.getModule());
  }

  /** Reads a new cache on both nodes, and returns the work of reading it again on the second. */
  public static <K, V> Runnable share(
      List<CacheManager> nodes,
      Class<K> keyType,
      Class<V> valueType,
      IntFunction<K> keys,
      Function<K, V> values) {
    List<AtomicInteger> loads = new ArrayList<>();
    List<Runnable> reads = new ArrayList<>();
    for (CacheManager node : nodes) {
      Counting<K, V> loader = new Counting<>(values, new AtomicInteger());
      loads.add(loader.loads());
      Cache<K, V> cache =
          node.createCache(
              valueType.getName(),
              new MutableConfiguration<K, V>()
                  .setTypes(keyType, valueType)
                  .setReadThrough(true)
                  .setCacheLoaderFactory(() -> loader));
      reads.add(
          () -> {
            for (K key : IntStream.range(0, KEYS).mapToObj(keys).toList()) {
              require(
                  values.apply(key).equals(cache.get(key)), "key " + key + " has a wrong value");
            }
            require(
                loads.stream().allMatch(count -> count.get() > 0)
                    && loads.stream().mapToInt(AtomicInteger::get).sum() == KEYS,
                loads + " loads for " + KEYS + " keys of " + cache.getName());
          });
    }
    reads.forEach(Runnable::run);
    return reads.get(1);
  }

  public static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new AssertionError(otherwise);
    }
  }

  private static Timestamp time(int seconds) {
    return Timestamp.newBuilder().setSeconds(seconds).build();
  }

  private static Struct struct(Object key) {
    Value text = Value.newBuilder().setStringValue(key.toString()).build();
    return Struct.newBuilder().putFields("b", text).putFields("a", text).build();
  }

  private static CacheManager node(String self, List<String> peers) {
    Properties properties = new Properties();
    properties.setProperty("herdless.self", self);
    properties.setProperty("herdless.peers", String.join(",", peers));
    // A mirror would hide a failed handover, and a busy machine must not look like a dead peer.
    properties.setProperty("herdless.hot-fraction", "0");
    properties.setProperty("herdless.peer-timeout", "30s");
    return Caching.getCachingProvider().getCacheManager(URI.create(self), null, properties);
  }

  private record Counting<K, V>(Function<K, V> values, AtomicInteger loads)
      implements CacheLoader<K, V> {
    @Override
    public V load(K key) {
      loads.incrementAndGet();
      return values.apply(key);
    }

    @Override
    public Map<K, V> loadAll(Iterable<? extends K> keys) {
      throw new AssertionError("only get is called");
    }
  }
}
