package io.herdless.benchmarks.node;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;

import com.github.benmanes.caffeine.jcache.configuration.CaffeineConfiguration;
import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import io.herdless.spi.HerdlessCachingProvider;
import java.util.Arrays;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A JCache hit on a {@code String} key and value. */
@State(Scope.Benchmark)
public class LocalHit {
  public static final int KEYS = 10_000;

  /**
   * {@code Herdless}, or Caffeine with the words {@code by value} and {@code bounded} if wanted.
   */
  @Param("Herdless")
  public String system = "";

  /** Whether another thread loads a new key every millisecond meanwhile. */
  @Param("false")
  public boolean loading;

  /** The process to end with, or 0. */
  @Param("0")
  public long harness;

  private final String[] keys =
      IntStream.range(0, KEYS).mapToObj(Origin::key).toArray(String[]::new);
  private final String[] values =
      Arrays.stream(keys).map("%-110s"::formatted).toArray(String[]::new);
  private final LongAdder loads = new LongAdder();
  private final ScheduledExecutorService background = Executors.newSingleThreadScheduledExecutor();
  private final AtomicInteger newKeys = new AtomicInteger();

  @SuppressWarnings("NullAway.Init") // JMH calls fill() first.
  private Cache<String, String> cache;

  @Setup
  public void fill() {
    endWith(harness);
    MutableConfiguration<String, String> plain =
        new MutableConfiguration<String, String>()
            .setTypes(String.class, String.class)
            .setReadThrough(true)
            .setCacheLoaderFactory(Loader::new);
    if (system.equals("Herdless")) {
      cache = new HerdlessCachingProvider().getCacheManager().createCache("local", plain);
    } else {
      var configuration =
          new CaffeineConfiguration<>(plain.setStoreByValue(system.contains("by value")));
      if (system.contains(" bounded")) {
        configuration.setMaximumSize(OptionalLong.of(10L * KEYS));
      }
      cache = new CaffeineCachingProvider().getCacheManager().createCache("local", configuration);
    }
    Arrays.stream(keys).forEach(cache::get);
    if (loading) {
      var unused =
          background.scheduleAtFixedRate(
              () -> cache.get(Origin.key(KEYS + newKeys.getAndIncrement())), 0, 1, MILLISECONDS);
    }
  }

  static void endWith(long harness) {
    if (harness != 0) {
      var unused =
          ProcessHandle.of(harness)
              .orElseThrow()
              .onExit()
              .thenRun(() -> Runtime.getRuntime().halt(1));
    }
  }

  @Benchmark
  public void get() {
    int i = ThreadLocalRandom.current().nextInt(KEYS);
    if (!values[i].equals(cache.get(keys[i]))) {
      throw new IllegalStateException("Wrong value for " + keys[i]);
    }
  }

  @TearDown
  public void checkLoads() throws InterruptedException {
    background.shutdown();
    if (!background.awaitTermination(1, MINUTES) || (loading && newKeys.get() == 0)) {
      throw new IllegalStateException(system + " did not load in the background as it should");
    }
    // A fork just ends: JMH would count what closing allocates against the gets.
    if (harness == 0) {
      cache.getCacheManager().close();
    }
    int asked = KEYS + newKeys.get();
    if (loads.sum() != asked) {
      throw new IllegalStateException(
          system + " loaded " + loads + " times for " + asked + " keys");
    }
  }

  private final class Loader implements CacheLoader<String, String> {
    @Override
    public String load(String key) {
      loads.increment();
      return values[Integer.parseInt(key.substring(key.indexOf('-') + 1)) % KEYS];
    }

    @Override
    public Map<String, String> loadAll(Iterable<? extends String> wanted) {
      throw new UnsupportedOperationException("Only single gets are measured");
    }
  }
}
