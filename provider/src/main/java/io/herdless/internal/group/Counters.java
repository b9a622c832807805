package io.herdless.internal.group;

import io.herdless.CacheStatistics;
import io.herdless.StoreStatistics;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;

/** One group's counts, which {@link CacheStatistics} describes. A hit adds to exactly one. */
final class Counters {
  final HitCounter storeHits = new HitCounter();
  final HitCounter mirrorHits = new HitCounter();
  final LongAdder peerHits = new LongAdder();
  final LongAdder misses = new LongAdder();
  final LongAdder loads = new LongAdder();
  final LongAdder loadsSaved = new LongAdder();
  final LongAdder loadErrors = new LongAdder();
  final LongAdder loadsRefused = new LongAdder();
  final LongAdder loadNanos = new LongAdder();
  final LongAdder peerFetches = new LongAdder();
  final LongAdder peerErrors = new LongAdder();
  final LongAdder requestsServed = new LongAdder();
  final LongAdder failovers = new LongAdder();
  final LongAdder handovers = new LongAdder();

  final Latencies loadTimes = new Latencies();
  final Latencies fetchTimes = new Latencies();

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

  void timeLoad(long start, long end) {
    loadNanos.add(end - start);
    loadTimes.record(start, end);
  }

  CacheStatistics snapshot(StoreStatistics store, StoreStatistics mirror) {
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
