package io.herdless.spring;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.spring.call.SpringCache;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;

/** Micrometer's {@code cache.*} meters, which dashboards read whatever the provider is. */
final class StandardMeters extends CacheMeterBinder<HerdlessCache<?, ?>> {
  private final HerdlessCache<?, ?> cache;

  /** The tags are those that Boot gives, since Prometheus wants the same on all of one name. */
  private StandardMeters(HerdlessCache<?, ?> cache) {
    super(cache, cache.getName(), Tags.of("name", cache.getName(), "cache.manager", "herdless"));
    this.cache = cache;
  }

  static void bind(SpringCache cache, MeterRegistry registry) {
    new StandardMeters(cache.getNativeCache()).bindTo(registry);
  }

  @Override
  protected Long size() {
    CacheStatistics statistics = cache.statistics();
    return statistics.store().entries() + statistics.mirror().entries();
  }

  @Override
  protected long hitCount() {
    CacheStatistics statistics = cache.statistics();
    return statistics.storeHits() + statistics.mirrorHits() + statistics.peerHits();
  }

  @Override
  protected Long missCount() {
    return cache.statistics().misses();
  }

  @Override
  protected Long evictionCount() {
    return cache.statistics().store().evictions();
  }

  /** Nothing is put, so these are the results that were computed here. */
  @Override
  protected long putCount() {
    CacheStatistics statistics = cache.statistics();
    return Math.max(0, statistics.loads() - statistics.loadErrors());
  }

  @Override
  protected void bindImplementationSpecificMetrics(MeterRegistry registry) {}
}
