package io.herdless.benchmarks.node;

import com.github.benmanes.caffeine.jcache.configuration.CaffeineConfiguration;
import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import io.herdless.HerdlessCache;
import io.herdless.spi.HerdlessCachingProvider;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.BenchmarkParams;

/** One node's gets with the keys and values that applications have, and its misses. */
@State(Scope.Benchmark)
public class LocalUse {
  /** A key of two parts. */
  public record PriceKey(String sku, int list) {}

  /** {@code Herdless} or Caffeine, with {@code by value} or {@code function} if wanted. */
  @Param("Herdless")
  public String system = "";

  /** The process to end with, or 0. */
  @Param("0")
  public long harness;

  private final PriceKey[] keys =
      IntStream.range(0, LocalHit.KEYS)
          .mapToObj(i -> new PriceKey("sku-" + i / 4, i))
          .toArray(PriceKey[]::new);
  private final AtomicLong next = new AtomicLong();

  @SuppressWarnings("NullAway.Init") // JMH calls open() first.
  private Cache<PriceKey, Integer> prices;

  @SuppressWarnings("NullAway.Init")
  private Cache<Integer, Order> orders;

  @SuppressWarnings("NullAway.Init")
  private Cache<Long, Long> numbers;

  private @Nullable HerdlessCache<Long, Long> withFunction;

  @Setup
  public void open(BenchmarkParams run) {
    LocalHit.endWith(harness);
    prices = cache(PriceKey.class, Integer.class, PriceKey::list);
    orders = cache(Integer.class, Order.class, Order::new);
    numbers = cache(Long.class, Long.class, key -> -key);
    withFunction = system.contains("function") ? (HerdlessCache<Long, Long>) numbers : null;
    for (int i = 0; i < keys.length; i++) {
      if (run.getBenchmark().endsWith("bean")) {
        orders.get(i);
      } else if (run.getBenchmark().endsWith("recordKey")) {
        prices.get(keys[i]);
      }
    }
  }

  @Benchmark
  public void recordKey() {
    int i = ThreadLocalRandom.current().nextInt(keys.length);
    // Equal to the stored key and not the same object, as when a request makes one.
    if (prices.get(new PriceKey(keys[i].sku, i)) != i) {
      throw new IllegalStateException("Wrong value for " + keys[i]);
    }
  }

  @Benchmark
  public void bean() {
    int id = ThreadLocalRandom.current().nextInt(keys.length);
    orders.get(id).check(id);
  }

  @Benchmark
  public void miss() {
    long key = next.incrementAndGet();
    Long value = withFunction == null ? numbers.get(key) : withFunction.get(key, same -> -same);
    if (value == null || value != -key) {
      throw new IllegalStateException("Wrong value for " + key);
    }
  }

  @TearDown
  public void close() {
    prices.getCacheManager().close();
  }

  /** Caffeine is bounded to about the entries that Herdless's default budget holds. */
  private <K, V> Cache<K, V> cache(Class<K> keyType, Class<V> valueType, Function<K, V> origin) {
    MutableConfiguration<K, V> plain =
        new MutableConfiguration<K, V>()
            .setTypes(keyType, valueType)
            .setReadThrough(true)
            .setCacheLoaderFactory(() -> new Loader<>(origin));
    String name = valueType.getSimpleName();
    if (system.startsWith("Herdless")) {
      return Caching.getCachingProvider(HerdlessCachingProvider.class.getName())
          .getCacheManager()
          .createCache(name, plain);
    }
    var configuration =
        new CaffeineConfiguration<>(plain.setStoreByValue(system.contains("by value")));
    configuration.setMaximumSize(OptionalLong.of(450_000));
    return Caching.getCachingProvider(CaffeineCachingProvider.class.getName())
        .getCacheManager()
        .createCache(name, configuration);
  }

  private record Loader<K, V>(Function<K, V> origin) implements CacheLoader<K, V> {
    @Override
    public V load(K key) {
      return origin.apply(key);
    }

    @Override
    public Map<K, V> loadAll(Iterable<? extends K> wanted) {
      throw new UnsupportedOperationException("Only single gets are measured");
    }
  }
}
