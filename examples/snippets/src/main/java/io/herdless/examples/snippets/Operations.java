package io.herdless.examples.snippets;

import io.herdless.HerdlessCacheManager;
import io.herdless.micrometer.HerdlessMetrics;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import javax.cache.CacheManager;

/** The lines of the deployment and monitoring pages. */
final class Operations {
  private Operations() {}

  static void closeOnSigterm(CacheManager manager) {
    Runtime.getRuntime().addShutdownHook(new Thread(manager::close));
  }

  static void setPeers(CacheManager manager, List<String> urls) {
    manager.unwrap(HerdlessCacheManager.class).setPeers(urls);
  }

  static void publishMetrics(CacheManager manager, MeterRegistry registry) {
    new HerdlessMetrics(manager).bindTo(registry);
  }
}
