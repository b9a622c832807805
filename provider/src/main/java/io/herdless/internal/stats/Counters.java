package io.herdless.internal.stats;

import io.herdless.CacheStatistics;
import io.herdless.StoreStatistics;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;

/** One group's counts, which {@link CacheStatistics} describes. A hit adds to exactly one. */
public final class Counters {
  public final HitCounter storeHits = new HitCounter();
  public final HitCounter mirrorHits = new HitCounter();
  public final LongAdder peerHits = new LongAdder();
  public final LongAdder misses = new LongAdder();
  public final LongAdder loads = new LongAdder();
  public final LongAdder loadsSaved = new LongAdder();
  public final LongAdder loadErrors = new LongAdder();
  public final LongAdder loadsRefused = new LongAdder();
  public final LongAdder loadNanos = new LongAdder();
  public final LongAdder peerFetches = new LongAdder();
  public final LongAdder peerErrors = new LongAdder();
  public final LongAdder requestsServed = new LongAdder();
  public final LongAdder failovers = new LongAdder();
  public final LongAdder handovers = new LongAdder();

  public final Latencies loadTimes = new Latencies();
  public final Latencies fetchTimes = new Latencies();

  private record Snapshot(
      long storeHits,
      long mirrorHits,
      long peerHits,
      long misses,
      long loads,
      long loadsSaved,
      long loadErrors,
      long loadsRefused,
      Duration loadTime,
      long peerFetches,
      long peerErrors,
      long requestsServed,
      long failovers,
      long handovers,
      StoreStatistics store,
      StoreStatistics mirror,
      Latencies loadTimes,
      Latencies fetchTimes)
      implements CacheStatistics {
    @Override
    public Optional<Duration> loadPercentile(double share) {
      return Latencies.percentile(loadTimes.counts(), share);
    }

    @Override
    public Optional<Duration> peerHitPercentile(double share) {
      return Latencies.percentile(fetchTimes.counts(), share);
    }
  }

  public void timeLoad(long start, long end) {
    loadNanos.add(end - start);
    loadTimes.record(start, end);
  }

  public CacheStatistics snapshot(StoreStatistics store, StoreStatistics mirror) {
    return new Snapshot(
        storeHits.sum(),
        mirrorHits.sum(),
        peerHits.sum(),
        misses.sum(),
        loads.sum(),
        loadsSaved.sum(),
        loadErrors.sum(),
        loadsRefused.sum(),
        Duration.ofNanos(loadNanos.sum()),
        peerFetches.sum(),
        peerErrors.sum(),
        requestsServed.sum(),
        failovers.sum(),
        handovers.sum(),
        store,
        mirror,
        loadTimes,
        fetchTimes);
  }
}
