package io.herdless.micrometer;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCache;
import io.herdless.StoreStatistics;
import io.micrometer.core.instrument.binder.BaseUnits;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** The meters of one cache. Their names and tags are supported for good. */
final class CacheMeters {
  private static final String PREFIX = "herdless.cache.";

  private record Count(String name, String description, ToLongFunction<CacheStatistics> read) {}

  private static final Map<String, ToLongFunction<CacheStatistics>> GETS =
      Map.of(
          "store_hit", CacheStatistics::storeHits,
          "mirror_hit", CacheStatistics::mirrorHits,
          "peer_hit", CacheStatistics::peerHits,
          "miss", CacheStatistics::misses);

  private static final List<Count> COUNTS =
      List.of(
          new Count("loads", "Keys given to this node's loader", CacheStatistics::loads),
          new Count("loads.saved", "Keys that joined a load or fetch", CacheStatistics::loadsSaved),
          new Count(
              "loads.refused", "Keys that found the queue full", CacheStatistics::loadsRefused),
          new Count("load.errors", "Loads that failed", CacheStatistics::loadErrors),
          new Count("peer.fetches", "Keys asked of peers", CacheStatistics::peerFetches),
          new Count("peer.errors", "Keys that a peer could not serve", CacheStatistics::peerErrors),
          new Count(
              "requests.served", "Keys that peers asked for", CacheStatistics::requestsServed),
          new Count(
              "failovers", "Keys got from another than the owner", CacheStatistics::failovers),
          new Count(
              "handovers", "Entries taken from a previous owner", CacheStatistics::handovers));

  private CacheMeters() {}

  static Meters of(HerdlessCache<?, ?> cache, Meters meters) {
    GETS.forEach(
        (result, read) ->
            meters
                .tagged("result", result)
                .counter(
                    PREFIX + "gets",
                    null,
                    "Keys that this node's callers read",
                    () -> (double) read.applyAsLong(cache.statistics())));
    for (Count count : COUNTS) {
      meters.counter(
          PREFIX + count.name,
          null,
          count.description,
          () -> (double) count.read.applyAsLong(cache.statistics()));
    }
    meters.counter(
        PREFIX + "load.time",
        "seconds",
        "Time spent in this node's loader",
        () -> cache.statistics().loadTime().toNanos() / 1e9);
    for (double share : new double[] {0.5, 0.9, 0.99}) {
      Meters at = meters.tagged("phi", Double.toString(share));
      at.timeGauge(
          PREFIX + "load.percentile",
          "The time of this node's recent loads",
          () -> nanos(cache.statistics().loadPercentile(share)));
      at.timeGauge(
          PREFIX + "peer.hit.percentile",
          "The time of recent gets of what a peer held",
          () -> nanos(cache.statistics().peerHitPercentile(share)));
    }
    area(() -> cache.statistics().store(), meters.tagged("area", "store"));
    area(() -> cache.statistics().mirror(), meters.tagged("area", "mirror"));
    return meters;
  }

  private static double nanos(Optional<Duration> time) {
    return time.map(known -> (double) known.toNanos()).orElse(Double.NaN);
  }

  private static void area(Supplier<StoreStatistics> area, Meters meters) {
    meters.gauge(
        PREFIX + "memory.used", BaseUnits.BYTES, "Bytes in use", () -> (double) area.get().bytes());
    meters.gauge(
        PREFIX + "memory.max", BaseUnits.BYTES, "The budget", () -> (double) area.get().maxBytes());
    meters.gauge(PREFIX + "entries", null, "Entries held", () -> (double) area.get().entries());
    meters.counter(
        PREFIX + "evictions",
        null,
        "Entries dropped for lack of room",
        () -> (double) area.get().evictions());
  }
}
