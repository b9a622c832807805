package io.herdless.examples.demo;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.logging.Level;
import java.util.logging.Logger;
import javax.cache.Cache;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/**
 * One process of the application. It knows JCache and nothing of Herdless: whether its cache is
 * alone or one of a fleet depends only on the properties that it is given.
 *
 * <p>Standard input brings a {@link Job}, then for each round the properties, a byte that says
 * "go", and one that asks for the loader's count once every node is done. Standard output takes the
 * reports that {@link NodeProcess} reads.
 */
final class Node {
  static final int THREADS = 32;

  static final String READY = "node ready";
  static final String PROGRESS = "node progress ";
  static final String DONE = "node done";
  static final String QUERIES = "node queries ";
  static final String FAILED = "node failed ";

  /** A property that keeps traffic flowing after the round. */
  static final String STAY = "demo.stay";

  private static final int REQUESTS_PER_REPORT = 256;

  private final Job job;
  private final Cache<String, String> cache;
  private final Function<String, @Nullable String> read;
  private final AtomicInteger next = new AtomicInteger();
  private final AtomicInteger checked = new AtomicInteger();

  private Node(Job job, SqlLoader loader, Properties properties) {
    this.job = job;
    CachingProvider provider = Caching.getCachingProvider();
    // Closes the last round's manager.
    provider.close();
    cache =
        provider
            .getCacheManager(null, null, properties)
            .createCache(
                "products",
                new MutableConfiguration<String, String>()
                    .setTypes(String.class, String.class)
                    .setReadThrough(!job.functions())
                    .setCacheLoaderFactory(job.functions() ? null : () -> loader));
    read = job.functions() ? new FunctionReader(cache, loader::load) : cache::get;
  }

  public static void main(String[] args) throws ClassNotFoundException, SQLException {
    Logger.getLogger("").setLevel(Level.WARNING);
    Thread.setDefaultUncaughtExceptionHandler((thread, thrown) -> fail(thrown.toString()));
    try (ObjectInputStream in = new ObjectInputStream(System.in)) {
      Job job = (Job) in.readObject();
      SqlLoader loader = new SqlLoader(job.source());
      while (true) {
        Node node = new Node(job, loader, (Properties) in.readObject());
        System.out.println(READY);
        in.readByte();
        for (int i = 0; i < THREADS; i++) {
          new Thread(node::request).start();
        }
        in.readByte();
        System.out.println(QUERIES + loader.takeCount());
        if (Boolean.parseBoolean(node.cache.getCacheManager().getProperties().getProperty(STAY))) {
          new Thread(node::keepRequesting).start();
        }
      }
    } catch (IOException demoHasEnded) {
      // The system closes the pipe however the demo ends, so no node outlives it.
      Runtime.getRuntime().halt(0);
    }
  }

  private void request() {
    Trace trace = job.trace();
    for (int i = next.getAndIncrement(); i < trace.length(); i = next.getAndIncrement()) {
      String key = trace.key(i);
      String value = read.apply(key);
      String expected = job.expected().get(key);
      if (!Objects.equals(value, expected)) {
        fail("wrong value for key '%s': '%s' in place of '%s'".formatted(key, value, expected));
      }
      int count = checked.incrementAndGet();
      if (count == trace.length()) {
        System.out.println(DONE);
      } else if (count % REQUESTS_PER_REPORT == 0) {
        System.out.println(PROGRESS + count);
      }
    }
  }

  /** Some hundreds of requests a second, for the status page to show. */
  private void keepRequesting() {
    Trace trace = job.trace();
    for (int i = 0; ; i = (i + 1) % trace.length()) {
      var unused = read.apply(trace.key(i));
      LockSupport.parkNanos(2_000_000);
    }
  }

  private static void fail(String reason) {
    System.out.println(FAILED + reason.replaceAll("\\p{Cc}+", " "));
    Runtime.getRuntime().halt(1);
  }
}
