package io.herdless.benchmarks;

/** A cache on each node of a fleet. The variant is a Herdless store or a Hazelcast API. */
record CacheSpec(String variant, long maxBytes, int valueBytes, int loadMillis, boolean mirror) {
  static final int SMALL = 110;

  /** With room for every key, and no mirror. */
  static CacheSpec roomy(String variant, int valueBytes, int loadMillis) {
    return new CacheSpec(variant, 1L << 30, valueBytes, loadMillis, false);
  }
}
