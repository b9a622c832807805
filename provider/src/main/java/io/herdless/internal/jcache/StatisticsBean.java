package io.herdless.internal.jcache;

import io.herdless.CacheStatistics;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import javax.cache.management.CacheStatisticsMXBean;

/**
 * JCache's statistics, as the change in the group's own counts since they were enabled or cleared.
 * So a hit is counted once, whoever reads the count.
 */
final class StatisticsBean implements CacheStatisticsMXBean {
  private static final float NANOS_PER_MICRO = 1000;

  private final Supplier<CacheStatistics> source;
  private final LongAdder getNanos = new LongAdder();

  /** JCache also counts an iterated entry, and an entry that a processor did not read. */
  private final LongAdder otherHits = new LongAdder();

  private final LongAdder otherMisses = new LongAdder();
  private volatile CacheStatistics baseline;

  StatisticsBean(Supplier<CacheStatistics> source) {
    this.source = source;
    baseline = source.get();
  }

  void recordGetTime(long nanos) {
    getNanos.add(nanos);
  }

  void recordOther(boolean hit) {
    (hit ? otherHits : otherMisses).increment();
  }

  @Override
  public void clear() {
    baseline = source.get();
    getNanos.reset();
    otherHits.reset();
    otherMisses.reset();
  }

  @Override
  public long getCacheHits() {
    return change(counts -> counts.gets() - counts.misses()) + otherHits.sum();
  }

  @Override
  public float getCacheHitPercentage() {
    return perGet(100f * getCacheHits());
  }

  @Override
  public long getCacheMisses() {
    return change(CacheStatistics::misses) + otherMisses.sum();
  }

  @Override
  public float getCacheMissPercentage() {
    return perGet(100f * getCacheMisses());
  }

  @Override
  public long getCacheGets() {
    return getCacheHits() + getCacheMisses();
  }

  @Override
  public long getCachePuts() {
    return 0;
  }

  @Override
  public long getCacheRemovals() {
    return 0;
  }

  @Override
  public long getCacheEvictions() {
    return change(counts -> counts.store().evictions());
  }

  @Override
  public float getAverageGetTime() {
    return perGet(getNanos.sum() / NANOS_PER_MICRO);
  }

  @Override
  public float getAveragePutTime() {
    return 0;
  }

  @Override
  public float getAverageRemoveTime() {
    return 0;
  }

  private long change(ToLongFunction<CacheStatistics> count) {
    long before = count.applyAsLong(baseline);
    return count.applyAsLong(source.get()) - before;
  }

  private float perGet(float total) {
    long gets = getCacheGets();
    return gets == 0 ? 0 : total / gets;
  }
}
