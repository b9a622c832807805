package io.herdless.micrometer;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.herdless.HerdlessCacheManager;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import javax.cache.CacheManager;

/**
 * Publishes one cache manager's statistics: those of every cache, and of every peer.
 *
 * <pre>{@code
 * new HerdlessMetrics(manager).bindTo(registry);
 * }</pre>
 *
 * <p>Once a second, a daemon thread adds and removes meters as caches and peers have come and gone,
 * and reads the peers' figures. A cache's figures are read when the registry asks for them. Closing
 * the manager or this binder removes the meters and ends the thread.
 */
public final class HerdlessMetrics implements MeterBinder, AutoCloseable {
  private static final Duration INTERVAL = Duration.ofSeconds(1);

  private final HerdlessCacheManager manager;
  private final Tags tags;
  private final Duration interval;
  private final Map<MeterRegistry, Binding> bindings = new HashMap<>();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(HerdlessMetrics::daemon);
  private boolean failing;

  /**
   * Creates a binder.
   *
   * @param manager a Herdless manager
   * @throws IllegalArgumentException if the manager is another provider's
   */
  public HerdlessMetrics(CacheManager manager) {
    this(manager, Tags.empty());
  }

  /**
   * Creates a binder that adds tags to every meter.
   *
   * @param manager a Herdless manager
   * @param tags may replace the tag {@code manager}, which is otherwise the manager's URI
   * @throws IllegalArgumentException if the manager is another provider's
   */
  public HerdlessMetrics(CacheManager manager, Iterable<Tag> tags) {
    this(manager, tags, INTERVAL);
  }

  HerdlessMetrics(CacheManager manager, Iterable<Tag> tags, Duration interval) {
    this.manager = manager.unwrap(HerdlessCacheManager.class);
    this.tags = Tags.of("manager", manager.getURI().toString()).and(tags);
    this.interval = interval;
  }

  /** Registers the meters. Does nothing if that is done, or this binder is closed. */
  @Override
  public synchronized void bindTo(MeterRegistry registry) {
    if (timer.isShutdown() || bindings.containsKey(registry)) {
      return;
    }
    if (bindings.isEmpty()) {
      long nanos = interval.toNanos();
      var unused = timer.scheduleWithFixedDelay(this::refresh, nanos, nanos, NANOSECONDS);
    }
    bindings.put(registry, new Binding(manager, registry, tags));
    refresh();
  }

  /** Removes the meters from every registry. The manager stays open. */
  @Override
  public synchronized void close() {
    timer.shutdown();
    bindings.values().forEach(Binding::remove);
    bindings.clear();
  }

  private synchronized void refresh() {
    try {
      if (manager.isClosed()) {
        close();
      }
      bindings.values().forEach(Binding::refresh);
      failing = false;
    } catch (RuntimeException e) {
      // Let through, it would end the schedule unseen.
      if (!failing && !manager.isClosed()) {
        System.getLogger("io.herdless").log(Level.WARNING, "The meters could not be updated", e);
      }
      failing = true;
    }
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(null, task, "herdless-metrics", 0, /* inheritThreadLocals= */ false);
    thread.setDaemon(true);
    return thread;
  }
}
