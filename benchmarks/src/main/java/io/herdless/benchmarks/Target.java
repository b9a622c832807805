package io.herdless.benchmarks;

/** How many times better Herdless must be than each system whose name starts with {@code peer}. */
record Target(String peer, double ratio, boolean strict) {
  /** Within a tenth of the build that {@code bench.baseline} names. */
  static final Target NEAR_BASELINE = atLeast(0.9, "Baseline");

  static Target atLeast(double ratio, String peer) {
    return new Target(peer, ratio, false);
  }

  static Target aheadOf(String peer) {
    return new Target(peer, 1, true);
  }

  boolean isMetBy(double measured) {
    return strict ? measured > ratio : measured >= ratio;
  }

  @Override
  public String toString() {
    return (strict ? "above " : "at least ") + Spread.show(ratio);
  }
}
