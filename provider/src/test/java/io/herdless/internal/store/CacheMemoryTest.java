package io.herdless.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.StoreStatistics;
import io.herdless.testing.ChildJvm;
import io.herdless.testing.TestFleet;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.junit.jupiter.api.Test;
import org.openjdk.jol.info.GraphStats;

/** Measures caches made through JCache, so that the codecs' estimates of size count too. */
class CacheMemoryTest {
  private static final int MAX_BYTES = 512 << 10;
  private static final int SMALL = 10;
  private static final int LARGE = 10_000;

  @Test
  void aFullCacheRetainsCloseToMaxBytes() throws Exception {
    System.out.print(
        ChildJvm.run(
            FullCaches.class,
            "-Xmx256m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-Djol.magicFieldOffset=true",
            "-Djol.skipDynamicAttach=true",
            "-Djol.skipHotspotSAAttach=true"));
  }

  record Sku(String shop, int number) {}

  record Product(String name, long cents, List<String> tags) {}

  static final class FullCaches {
    public static void main(String[] args) {
      List<Contents<?, ?>> all =
          List.of(
              named("small String", String.class, key -> "v".repeat(SMALL)),
              named("large String", String.class, key -> "v".repeat(LARGE)),
              named("small byte[]", byte[].class, key -> new byte[SMALL]),
              named("large byte[]", byte[].class, key -> new byte[LARGE]),
              new Contents<>(
                  "records",
                  Sku.class,
                  Product.class,
                  i -> new Sku("shop" + i, i),
                  sku -> new Product("of " + sku.shop(), 100, List.of("tag" + sku.number()))));
      for (String store : List.of("heap", "lru")) {
        try (CacheManager manager = TestFleet.manager("store=" + store, "max-bytes=" + MAX_BYTES)) {
          // The manager reaches its class loader and threads, which grow on first use.
          all.forEach(contents -> contents.warmUp(manager));
          long withoutCache = GraphStats.parseInstance(manager).totalSize();
          for (Contents<?, ?> contents : all) {
            try (Cache<?, ?> cache = contents.fill(manager)) {
              long retained = GraphStats.parseInstance(manager, cache).totalSize() - withoutCache;
              double ratio = (double) retained / MAX_BYTES;
              System.out.printf("%s, %s: %.2f%n", store, contents.name(), ratio);
              assertThat(ratio).as("%s, %s", store, contents.name()).isBetween(0.9, 1.2);
            }
          }
        }
      }
    }

    private static <V> Contents<String, V> named(
        String name, Class<V> valueType, Function<String, V> values) {
      return new Contents<>(name, String.class, valueType, i -> "key" + i, values);
    }
  }

  /** Its own loader, since a {@code TestOrigin} would retain every key. */
  private record Contents<K, V>(
      String name, Class<K> keyType, Class<V> valueType, IntFunction<K> keys, Function<K, V> values)
      implements CacheLoader<K, V> {
    void warmUp(CacheManager manager) {
      try (Cache<K, V> cache = create(manager)) {
        cache.get(keys.apply(0));
      }
    }

    Cache<K, V> fill(CacheManager manager) {
      Cache<K, V> cache = create(manager);
      StoreStatistics store;
      int next = 0;
      do {
        for (int i = 0; i < 100; i++) {
          cache.get(keys.apply(next++));
        }
        store = TestFleet.statistics(cache).store();
      } while (store.evictions() <= store.entries() / 4);
      return cache;
    }

    private Cache<K, V> create(CacheManager manager) {
      return manager.createCache(
          name,
          new MutableConfiguration<K, V>()
              .setTypes(keyType, valueType)
              .setReadThrough(true)
              .setCacheLoaderFactory(() -> this));
    }

    @Override
    public V load(K key) {
      return values.apply(key);
    }

    @Override
    public Map<K, V> loadAll(Iterable<? extends K> all) {
      throw new AssertionError("Only get is called");
    }
  }
}
