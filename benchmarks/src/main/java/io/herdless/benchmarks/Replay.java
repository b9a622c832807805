package io.herdless.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.tukaani.xz.XZInputStream;

/**
 * Counts loads and peer requests for a sequence of keys, on 3 nodes whose caches are too small.
 *
 * <p>Go's budget counts only keys and values, and Herdless's also its overhead, so equal budgets
 * are not equal memory. A cache's real memory is the live heap that closing it frees. Herdless runs
 * once with Go's budget, and again with that budget scaled to Go's real memory.
 */
final class Replay {
  private static final int STEP = 16;
  private static final double LEEWAY = 1.01;
  private static final int ZIPF_KEYS = 100_000;
  private static final double ZIPF_EXPONENT = 0.99;
  private static final String LOADS = "origin loads";
  private static final String REQUESTS = "peer requests";
  private static final String FETCHED = "keys fetched";
  private static final String MEMORY = "real KiB a node";
  private static final String BUDGET = "budget KiB a node";

  private Replay() {}

  static void run(Lab lab) throws IOException {
    compare(
        lab,
        "Zipf",
        "Zipf(%s) over %,d keys".formatted(ZIPF_EXPONENT, ZIPF_KEYS),
        zipf(lab.options.requests()));
    for (Path trace : lab.options.traces()) {
      String name = String.valueOf(trace.getFileName()).replaceAll("[^\\w.-]", "_");
      compare(lab, name, "The start of the trace", read(trace, lab.options.requests()));
    }
  }

  private static void compare(Lab lab, String title, String source, int[] ids) {
    long distinct = Arrays.stream(ids).distinct().count();
    long budget =
        Math.max(distinct * lab.options.heldPercent() / 100, 100)
            * (CacheSpec.SMALL + "key-00000".length());
    List<String> stores = lab.has(Kind.HERDLESS) ? List.of("heap", "lru") : List.of();
    Map<String, Rounds> tables = new LinkedHashMap<>();
    for (int pass = 0; pass < lab.options.fewRounds(); pass++) {
      Optional<Figures> go = lab.go.map(unused -> replay(lab, Kind.GO, "-", budget, ids));
      for (String store : stores) {
        Figures same = replay(lab, Kind.HERDLESS, store, budget, ids);
        add(tables, store + ", equal budget", same, go);
        go.ifPresent(
            peer -> {
              Figures scaled = same;
              int tries = lab.options.size(3, 1);
              do {
                double next = 0x1p10 * scaled.get(BUDGET) * peer.get(MEMORY) / scaled.get(MEMORY);
                scaled = replay(lab, Kind.HERDLESS, store, (long) next, ids);
              } while (--tries > 0 && scaled.get(MEMORY) > LEEWAY * peer.get(MEMORY));
              add(tables, store + ", equal memory", scaled, go);
            });
      }
      if (stores.isEmpty()) {
        go.ifPresent(
            peer ->
                tables
                    .computeIfAbsent("Go alone", unused -> new Rounds(List.of()))
                    .add(Kind.GO.title, peer));
      }
    }
    tables.forEach(
        (name, rounds) -> {
          lab.report.section(
              title + ", " + name,
              "%s: %,d requests for %,d distinct keys, dealt in turn to one thread on each of 3 cold nodes, with mirrors on."
                  .formatted(source, ids.length, distinct));
          Target[] targets =
              name.endsWith("memory") ? new Target[] {Target.aheadOf("Go")} : new Target[0];
          lab.report.less(rounds, LOADS, targets);
          lab.report.less(rounds, REQUESTS, targets);
          lab.report.less(rounds, FETCHED);
          double[] limit =
              targets.length == 0
                  ? new double[0]
                  : new double[] {
                    LEEWAY
                        * Spread.of(
                                Objects.requireNonNull(rounds.series(MEMORY).get(Kind.GO.title)))
                            .median()
                  };
          lab.report.plain(rounds, MEMORY, limit);
          lab.report.plain(rounds, BUDGET);
        });
  }

  private static void add(
      Map<String, Rounds> tables, String name, Figures herdless, Optional<Figures> go) {
    Rounds rounds = tables.computeIfAbsent(name, unused -> new Rounds(List.of()));
    rounds.add(Kind.HERDLESS.title, herdless);
    go.ifPresent(peer -> rounds.add(Kind.GO.title, peer));
  }

  private static Figures replay(Lab lab, Kind kind, String store, long budget, int[] ids) {
    int nodes = lab.options.size(3, 2);
    Fleet fleet = lab.fleet(kind, nodes);
    String cache =
        lab.open(
            fleet, new CacheSpec(store.toUpperCase(Locale.ROOT), budget, CacheSpec.SMALL, 0, true));
    Figures before = fleet.ask("counters", cache);
    // The nodes move in short steps, so that none runs ahead of the sequence.
    for (int first = 0; first < ids.length; first += nodes * STEP) {
      int end = Math.min(ids.length, first + nodes * STEP);
      for (int node = 0; node < nodes; node++) {
        fleet
            .nodes()
            .get(node)
            .send(
                "get",
                cache,
                IntStream.iterate(first + node, i -> i < end, i -> i + nodes)
                    .mapToObj(i -> String.valueOf(ids[i]))
                    .collect(Collectors.joining(" ")));
      }
      fleet.nodes().forEach(Node::answer);
    }
    Figures counted = fleet.ask("counters", cache).minus(before);
    // The first closing and the first measurement create objects of their own.
    fleet.ask(
        "close",
        lab.open(fleet, CacheSpec.roomy(store.toUpperCase(Locale.ROOT), CacheSpec.SMALL, 0)));
    fleet.ask("heap");
    Figures full = fleet.ask("heap");
    fleet.ask("close", cache);
    double freed = full.minus(fleet.ask("heap")).get("bytes") / nodes;
    if (!lab.options.brief() && freed < (double) budget / 2) {
      throw new IllegalStateException(
          "%s freed only %.0f bytes of a budget of %d; replay more requests"
              .formatted(kind.title, freed, budget));
    }
    return new Figures()
        .with(LOADS, counted.get("loads"))
        .with(REQUESTS, counted.get("requests"))
        .with(FETCHED, counted.get("fetched"))
        .with(MEMORY, Math.max(1, freed / 0x1p10))
        .with(BUDGET, (double) budget / 0x1p10);
  }

  static int[] zipf(int requests) {
    double[] cumulative =
        IntStream.rangeClosed(1, ZIPF_KEYS)
            .mapToDouble(rank -> Math.pow(rank, -ZIPF_EXPONENT))
            .toArray();
    Arrays.parallelPrefix(cumulative, Double::sum);
    return new SplittableRandom(1)
        .doubles(requests, 0, cumulative[ZIPF_KEYS - 1])
        .mapToInt(point -> Arrays.binarySearch(cumulative, point))
        .map(found -> found < 0 ? -found - 1 : found)
        .toArray();
  }

  /** Numbers a trace's keys in the order that they first appear. */
  static int[] read(Path trace, int limit) throws IOException {
    try (InputStream file = new BufferedInputStream(Files.newInputStream(trace));
        var lines =
            new BufferedReader(
                new InputStreamReader(
                    trace.toString().endsWith(".xz") ? new XZInputStream(file) : file, UTF_8))) {
      Map<String, Integer> numbers = new HashMap<>();
      int[] ids =
          lines
              .lines()
              .filter(line -> !line.isBlank())
              .limit(limit)
              .mapToInt(key -> numbers.computeIfAbsent(key, unused -> numbers.size()))
              .toArray();
      if (ids.length == 0) {
        throw new IOException("The trace " + trace + " holds no keys");
      }
      return ids;
    }
  }
}
