package io.herdless.benchmarks.node;

import com.hazelcast.config.InMemoryFormat;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.ApplicationContext;

/**
 * A Spring application with one {@code @Cacheable} method, on the cache that its users would set
 * up.
 */
final class SpringInstance {
  private static final String CACHE = "orders";

  /** The clock would cost as much as a local hit, so it is read once in this many. */
  private static final int STRIDE = 16;

  /** The service, whose origin takes a millisecond. */
  @EnableCaching
  public static class Orders {
    @Cacheable(CACHE)
    public Order find(int id) {
      Origin.LOADS.increment();
      LockSupport.parkNanos(1_000_000);
      return new Order(id);
    }
  }

  private final Orders orders;
  private int[] trace = {};

  SpringInstance(String system, List<String> urls) throws InterruptedException {
    ApplicationContext application =
        system.equals("HERDLESS")
            ? SpringCaches.onHerdless(Orders.class, "--herdless.spring.caches=" + CACHE)
            : SpringCaches.on(manager(system, urls), Orders.class);
    orders = application.getBean(Orders.class);
  }

  private static CacheManager manager(String system, List<String> urls)
      throws InterruptedException {
    return switch (system) {
      case "CAFFEINE" -> new CaffeineCacheManager();
      case "HAZELCAST" -> SpringCaches.hazelcast(urls, CACHE, InMemoryFormat.BINARY);
      default -> SpringCaches.redis(Integer.getInteger("node.redis"));
    };
  }

  /**
   * {@code trace} takes the keys, {@code pass} reads them once, and {@code loop} for so many
   * milliseconds.
   */
  String obey(List<String> words) {
    if (words.get(0).equals("trace")) {
      trace = words.stream().skip(1).mapToInt(Integer::parseInt).toArray();
      return "";
    }
    int threads = Integer.parseInt(words.get(1));
    if (words.get(0).equals("loop")) {
      return loop(threads, Long.parseLong(words.get(2)) * 1_000_000);
    }
    AtomicInteger next = new AtomicInteger();
    Workload.inParallel(
        threads,
        thread -> {
          for (int at; (at = next.getAndIncrement()) < trace.length; ) {
            call(at);
          }
        });
    return "loads=" + Origin.LOADS;
  }

  private String loop(int threads, long nanos) {
    LongStream[] samples = new LongStream[threads];
    long start = System.nanoTime();
    Workload.inParallel(
        threads,
        thread -> {
          LongStream.Builder own = LongStream.builder();
          int at = ThreadLocalRandom.current().nextInt(trace.length);
          for (long after = start; after - start < nanos; ) {
            for (int i = 1; i < STRIDE; i++) {
              call(at++);
            }
            long before = System.nanoTime();
            call(at++);
            after = System.nanoTime();
            own.add(after - before);
          }
          samples[thread] = own.build();
        });
    double seconds = (System.nanoTime() - start) / 1e9;
    long[] all = Arrays.stream(samples).flatMapToLong(own -> own).sorted().toArray();
    return "rate="
        + all.length * (double) STRIDE / seconds
        + " p99="
        + all[(int) (all.length * 99L / 100)];
  }

  private void call(int at) {
    int id = trace[at % trace.length];
    orders.find(id).check(id);
  }
}
