package io.herdless.micrometer;

import static java.util.Objects.requireNonNull;
import static java.util.function.Function.identity;
import static java.util.stream.Collectors.toUnmodifiableMap;

import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.PeerStatistics;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/** Keeps one registry's meters in step with one manager. The binder's lock guards it. */
final class Binding {
  private final HerdlessCacheManager manager;
  private final MeterRegistry registry;
  private final Tags tags;

  /** By cache, not by name: one that is destroyed and created again counts from zero. */
  private final Map<HerdlessCache<?, ?>, Meters> byCache = new HashMap<>();

  private final Map<String, Meters> byPeer = new HashMap<>();
  private @Nullable Meters fleet;

  /** One snapshot for all meters: taking one for each would be quadratic in the fleet's size. */
  private volatile Map<String, PeerStatistics> peers = Map.of();

  Binding(HerdlessCacheManager manager, MeterRegistry registry, Tags tags) {
    this.manager = manager;
    this.registry = registry;
    this.tags = tags;
  }

  void refresh() {
    peers =
        manager.peerStatistics().stream()
            .collect(toUnmodifiableMap(PeerStatistics::url, identity()));
    if (fleet == null) {
      fleet = PeerMeters.ofFleet(() -> peers.values(), new Meters(registry, tags));
      if (manager.getCertificateExpiry().isPresent()) {
        fleet.gauge(
            "herdless.certificate.remaining",
            "seconds",
            "The time until this node's certificate expires",
            () ->
                (double)
                    (manager.getCertificateExpiry().orElseThrow().getEpochSecond()
                        - Instant.now().getEpochSecond()));
      }
    }
    follow(byPeer, peers.keySet(), this::metersOfPeer);
    follow(byCache, caches(), cache -> CacheMeters.of(cache, meters("cache", cache.getName())));
  }

  void remove() {
    byCache.values().forEach(Meters::remove);
    byPeer.values().forEach(Meters::remove);
    if (fleet != null) {
      fleet.remove();
    }
  }

  private Set<HerdlessCache<?, ?>> caches() {
    Set<HerdlessCache<?, ?>> caches = new HashSet<>();
    for (String name : manager.getCacheNames()) {
      Cache<?, ?> cache = manager.getCache(name);
      if (cache instanceof HerdlessCache<?, ?> open) {
        caches.add(open);
      }
    }
    return caches;
  }

  /** A scrape may read a departed peer's meters just before they go, and gets the last figures. */
  private Meters metersOfPeer(String url) {
    AtomicReference<PeerStatistics> last = new AtomicReference<>(requireNonNull(peers.get(url)));
    return PeerMeters.ofPeer(
        () -> last.updateAndGet(before -> peers.getOrDefault(url, before)), meters("peer", url));
  }

  private Meters meters(String tag, String value) {
    return new Meters(registry, tags.and(tag, value));
  }

  /**
   * Removes first, since a registry would answer a newcomer of the same name with the old meter.
   */
  private static <T> void follow(Map<T, Meters> known, Set<T> present, Function<T, Meters> create) {
    for (T subject : Set.copyOf(known.keySet())) {
      if (!present.contains(subject)) {
        requireNonNull(known.remove(subject)).remove();
      }
    }
    present.forEach(subject -> known.computeIfAbsent(subject, create));
  }
}
