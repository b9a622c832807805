package io.herdless.benchmarks.node;

import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** A caching system, started in this process. */
interface Engine {
  /** The variant is a Herdless store or a Hazelcast API. */
  Handle open(String name, Origin origin, long maxBytes, boolean mirror, String variant);

  /** An open cache. Its counters are {@code name=number} pairs. */
  record Handle(
      Function<String, byte[]> get,
      Function<Set<String>, Map<String, byte[]>> getAll,
      Predicate<String> owns,
      Supplier<String> counters,
      Runnable close) {}
}
