package io.herdless.process;

import io.herdless.HerdlessCache;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.concurrent.atomic.LongAdder;
import javax.cache.Cache;

/** Reads a cache, checks every value, and writes each fault to the journal. */
final class Reads {
  private final Cache<String, byte[]> cache;
  private final Journal journal;
  private final LongAdder right = new LongAdder();
  private final LongAccumulator slowestNanos = new LongAccumulator(Math::max, 0);

  Reads(Cache<String, byte[]> cache, Journal journal) {
    this.cache = cache;
    this.journal = journal;
  }

  void get(String key) {
    attempt(() -> check(key, cache.get(key)));
  }

  /** Loads on this thread, if the turn is its own. */
  void getWithFunction(String key) {
    attempt(
        () ->
            check(
                key, ((HerdlessCache<String, byte[]>) cache).get(key, new Origin(journal)::load)));
  }

  void getAsync(String key, boolean withFunction) {
    HerdlessCache<String, byte[]> async = (HerdlessCache<String, byte[]>) cache;
    attempt(
        () ->
            check(
                key,
                (withFunction
                        ? async.getAsync(key, new Origin(journal)::load)
                        : async.getAsync(key))
                    .join()));
  }

  void getAll(Set<String> keys) {
    attempt(
        () -> {
          Map<String, byte[]> values = cache.getAll(keys);
          keys.forEach(key -> check(key, values.get(key)));
        });
  }

  Tally tally() {
    return new Tally(right.sum(), slowestNanos.get() / 1_000_000);
  }

  private void attempt(Runnable read) {
    long start = System.nanoTime();
    try {
      read.run();
    } catch (RuntimeException | Error e) {
      journal.recordFault(e.toString());
    }
    slowestNanos.accumulate(System.nanoTime() - start);
  }

  private void check(String key, byte[] value) {
    if (Origin.isValueOf(key, value)) {
      right.increment();
    } else {
      journal.recordFault("wrong value for " + key);
    }
  }
}
