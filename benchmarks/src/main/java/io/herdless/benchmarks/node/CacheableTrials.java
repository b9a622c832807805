package io.herdless.benchmarks.node;

import static java.util.Objects.requireNonNull;

import com.hazelcast.map.IMap;
import io.herdless.HerdlessCache;
import io.herdless.HerdlessCacheManager;
import io.herdless.benchmarks.catalog.Catalog;
import io.herdless.benchmarks.catalog.Shape;
import io.herdless.benchmarks.node.Trial.Expected;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;

/** Hits on {@link Listings} in one Spring application. */
final class CacheableTrials {
  /** These give all callers one object, and the others give each a copy. */
  private static final Set<Subject> SHARING =
      EnumSet.of(Subject.BY_REFERENCE, Subject.CAFFEINE, Subject.HAZELCAST_OBJECT);

  private final Listings listings;
  private final CacheManager caches;

  CacheableTrials(ApplicationContext application, Catalog catalog) {
    listings = application.getBean(Listings.class);
    listings.readFrom(catalog);
    caches = application.getBean(CacheManager.class);
  }

  /** Caches the value, and returns a trial that fails unless the subject serves its calls. */
  Trial<Object> hits(Subject subject, Expected expected) {
    Object cache = requireNonNull(caches.getCache(expected.shape().name())).getNativeCache();
    int first = expected.rows() * Listings.KEYS_FOR_EACH_SIZE;
    int key =
        cache instanceof HerdlessCache<?, ?> herdless && subject != Subject.BY_REFERENCE
            ? keyFor(subject, herdless, first)
            : first;
    Supplier<Object> call = call(expected.shape(), key);
    long before = listings.queries();
    // Hazelcast's near cache takes a value at the first read after its put.
    for (int i = 0; i < 2; i++) {
      expected.shape().checkRow(call.get(), expected.rows(), 0);
    }
    if (subject == Subject.MIRROR && listings.queries() != before) {
      throw new IllegalStateException("The value for the mirror did not come from the other node");
    }
    Optional<LongSupplier> counter = counter(subject, cache);
    Object one = expected.shape().row(call.get(), 0);
    Object other = expected.shape().row(call.get(), 0);
    if ((one == other) != SHARING.contains(subject)) {
      throw new IllegalStateException(
          subject + " gave two callers " + (one == other ? "one object" : "copies"));
    }
    return Trial.of(expected, call, () -> audit(subject, counter));
  }

  private LongConsumer audit(Subject subject, Optional<LongSupplier> counter) {
    long queries = listings.queries();
    long before = counter.map(LongSupplier::getAsLong).orElse(0L);
    return calls -> {
      long hits = counter.map(count -> count.getAsLong() - before).orElse(calls);
      if (listings.queries() != queries || hits < calls) {
        throw new IllegalStateException(
            "%s had %d hits in %d calls, and ran the query %d times"
                .formatted(subject, hits, calls, listings.queries() - queries));
      }
    };
  }

  private Supplier<Object> call(Shape shape, int key) {
    return switch (shape) {
      case ENTITIES -> () -> listings.entities(key);
      case PAGE -> () -> listings.page(key);
      case SUMMARIES -> () -> listings.summaries(key);
      case TREE -> () -> listings.tree(key);
    };
  }

  /** In a fleet of two, one node's key for its mirror is the other's key as the owner. */
  private static int keyFor(Subject subject, HerdlessCache<?, ?> cache, int first) {
    @SuppressWarnings("unchecked") // The starter's caches take any key.
    HerdlessCache<Object, ?> untyped = (HerdlessCache<Object, ?>) cache;
    Optional<String> self = cache.getCacheManager().unwrap(HerdlessCacheManager.class).getSelf();
    return IntStream.range(first, first + Listings.KEYS_FOR_EACH_SIZE)
        .filter(key -> untyped.ownerOf(key).equals(self) == (subject == Subject.OWNER))
        .findFirst()
        .orElseThrow();
  }

  /** The hits of the very part that is being measured, where a cache has several. */
  private static Optional<LongSupplier> counter(Subject subject, Object cache) {
    if (cache instanceof HerdlessCache<?, ?> herdless) {
      return Optional.of(
          subject == Subject.MIRROR
              ? () -> herdless.statistics().mirrorHits()
              : () -> herdless.statistics().storeHits());
    } else if (cache instanceof IMap<?, ?> map) {
      return Optional.of(() -> map.getLocalMapStats().getNearCacheStats().getHits());
    }
    return Optional.empty();
  }
}
