package io.herdless.benchmarks;

import io.herdless.benchmarks.Lab.Contender;

/** Uniform reads of warm keys from one node of a fleet, checked against the fleet's counters. */
record Reads(int keys, int threads, int valueBytes, boolean remoteOnly) {
  static final String RATE = "gets/s";
  static final String P50 = "p50 µs";
  static final String P99 = "p99 µs";
  static final String BATCH = "keys a request";
  static final String READER_COPIES = "reader's heap allocation, in values a get";
  static final String OWNER_COPIES = "owner's heap allocation, in values a get";

  /** The clock would cost as much as a local hit, so it is read once in this many. */
  private static final int LOCAL_STRIDE = 1024;

  static Reads small(Options options, int threads) {
    return new Reads(options.size(50_000, 2_000), threads, CacheSpec.SMALL, false);
  }

  static Reads large(Options options) {
    return new Reads(options.size(128, 32), options.size(4, 1), 1 << 20, true);
  }

  Contender on(Lab lab, String name, Fleet fleet, String variant) {
    return on(name, fleet, fill(lab, fleet, CacheSpec.roomy(variant, valueBytes, 0)));
  }

  String fill(Lab lab, Fleet fleet, CacheSpec spec) {
    String cache = lab.open(fleet, spec);
    fleet.ask("fill", cache, keys);
    return cache;
  }

  Contender on(String name, Fleet fleet, String cache) {
    return new Contender(name, fleet, millis -> turn(name, fleet, cache, millis));
  }

  private Figures turn(String name, Fleet fleet, String cache, int millis) {
    boolean alone = fleet.nodes().size() == 1;
    Figures fleetBefore = fleet.ask("counters", cache);
    Figures readerBefore = fleet.reader().ask("counters", cache);
    Figures read =
        fleet
            .reader()
            .ask("read", cache, keys, threads, millis, alone ? LOCAL_STRIDE : 1, remoteOnly);
    Figures reader = fleet.reader().ask("counters", cache).minus(readerBefore);
    Figures after = fleet.ask("counters", cache);
    Figures all = after.minus(fleetBefore);
    Figures owners = all.minus(reader);

    double gets = read.get("gets");
    if (all.get("loads") != 0 || after.get("mirrored") != 0) {
      throw new IllegalStateException(
          "%s loaded %.0f warm keys and mirrored %.0f"
              .formatted(name, all.get("loads"), after.get("mirrored")));
    }
    // Concurrent gets of one key share a fetch, and a short turn is a small sample.
    double expected = alone ? 0 : remoteOnly ? 1 : 0.5;
    double share = owners.get("served") / gets;
    double tolerance = 0.04 + (double) threads / keys + 4 / Math.sqrt(gets) + 1 / Math.sqrt(keys);
    if (gets >= 100 && Math.abs(share - expected) > tolerance) {
      throw new IllegalStateException(
          "%s served %.2f of %.0f gets remotely, not %.1f".formatted(name, share, gets, expected));
    }
    Figures figures = new Figures();
    if (reader.has("requests") && reader.get("requests") > 0) {
      figures.with(BATCH, reader.get("fetched") / reader.get("requests"));
    }
    return figures
        .with(RATE, gets / read.get("nanos") * 1e9)
        .with(P50, read.get("p50") / 1e3)
        .with(P99, read.get("p99") / 1e3)
        .with("remote %", 100 * share)
        .with(READER_COPIES, reader.get("allocated") / gets / valueBytes)
        .with(
            OWNER_COPIES, owners.get("allocated") / Math.max(1, owners.get("served")) / valueBytes);
  }
}
