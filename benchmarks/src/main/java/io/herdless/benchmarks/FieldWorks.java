package io.herdless.benchmarks;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.herdless.benchmarks.Lab.Api;
import io.herdless.launch.Ports;
import java.io.IOException;
import java.net.URI;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * Fleets as users meet them: just started, with default settings, and with a network between the
 * nodes.
 */
final class FieldWorks {
  private static final List<String> DEFAULTS = List.of("-Dherdless.handover-window=5m");
  private static final long DEFAULT_BYTES = 64 << 20;
  private static final String SECONDS = "seconds";
  private static final String BULK = "first getAll ms";

  private FieldWorks() {}

  static void cold(Lab lab) {
    int keys = lab.options.size(20_000, 100);
    for (int size : lab.options.brief() ? List.of(2) : List.of(3, 6)) {
      Rounds rounds =
          fromStart(
              lab,
              List.of(
                  Api.HERDLESS,
                  Api.FUNCTION,
                  Api.BASELINE,
                  Api.BASELINE_FUNCTION,
                  Api.JCACHE,
                  Api.GO),
              size,
              1,
              keys,
              (fleet, cache) ->
                  new Figures()
                      .with(
                          SECONDS,
                          fleet.reader().ask("sweep", cache, keys, 16).get("nanos") / 1e9));
      lab.report.section(
          "A fleet of " + size + " just started",
          "Default settings, and 1 ms a load. As soon as all have the cache, 16 threads of one node read %,d new keys."
              .formatted(keys));
      lab.report.less(
          rounds.without(Api.FUNCTION.name(), Api.BASELINE_FUNCTION.name()),
          SECONDS,
          Target.atLeast(1, "Hazelcast"),
          Target.atLeast(1, "Baseline"));
      lab.report.section(
          "A fleet of " + size + " just started, with a function",
          "The same rounds. Herdless's callers bring the load as a function, and its peers have loaders.");
      lab.report.less(
          rounds.without(Api.HERDLESS.name(), Api.BASELINE.name()),
          SECONDS,
          Target.atLeast(size == 6 ? 1.2 : 1.5, "Hazelcast"));
    }
  }

  static void firstBulk(Lab lab) {
    int keys = lab.options.size(1_000, 30);
    lab.report.section(
        "The first getAll",
        "%,d keys, on 3 nodes that have just started with default settings, and 5 ms a loader call."
            .formatted(keys));
    lab.report.less(
        fromStart(
            lab,
            List.of(Api.HERDLESS, Api.BASELINE, Api.JCACHE, Api.GO),
            lab.options.size(3, 2),
            5,
            keys,
            (fleet, cache) ->
                new Figures()
                    .with(BULK, fleet.reader().ask("bulk", cache, 0, keys).get("nanos") / 1e6)),
        BULK);
  }

  private static Rounds fromStart(
      Lab lab,
      List<Api> apis,
      int size,
      int loadMillis,
      int keys,
      BiFunction<Fleet, String, Figures> work) {
    Rounds rounds = new Rounds(List.of());
    for (int round = 0; round < lab.options.fewRounds(); round++) {
      for (Api api : apis.stream().filter(api -> lab.has(api.kind())).toList()) {
        Fleet fleet =
            lab.options.brief()
                ? lab.fleet(api.kind(), size)
                : lab.launch(api.kind(), "cold", Ports.freeUrls(size), size, DEFAULTS);
        String cache =
            lab.open(
                fleet,
                new CacheSpec(api.variant(), DEFAULT_BYTES, CacheSpec.SMALL, loadMillis, true));
        Figures before = fleet.ask("counters", cache);
        rounds.add(api.name(), work.apply(fleet, cache));
        double loads = fleet.ask("counters", cache).minus(before).get("loads");
        if (loads != keys) {
          throw new IllegalStateException(
              "%s loaded %.0f of %d cold keys".formatted(api.name(), loads, keys));
        }
        lab.reset();
      }
    }
    return rounds;
  }

  static void distant(Lab lab) throws IOException {
    Map<Integer, Integer> ports = new HashMap<>();
    Map<Api, List<String>> urls = new LinkedHashMap<>();
    Stream.of(Api.HERDLESS, Api.BASELINE, Api.JCACHE)
        .filter(api -> lab.has(api.kind()))
        .forEach(api -> urls.put(api, Ports.freeUrls(2)));
    urls.values()
        .forEach(both -> both.forEach(url -> ports.put(URI.create(url).getPort(), Ports.free())));
    DelayRelay relay = new DelayRelay(ports);
    try (relay) {
      Map<Api, Fleet> fleets = new LinkedHashMap<>();
      Map<Api, String> caches = new HashMap<>();
      urls.forEach(
          (api, both) -> {
            Fleet fleet =
                lab.launch(
                    api.kind(),
                    "distant",
                    both,
                    2,
                    url -> {
                      int port = requireNonNull(ports.get(URI.create(url).getPort()));
                      return List.of("-Dherdless.bind=" + port, "-Dnode.port=" + port);
                    });
            fleets.put(api, fleet);
            caches.put(
                api,
                Reads.small(lab.options, 1)
                    .fill(lab, fleet, CacheSpec.roomy(api.variant(), CacheSpec.SMALL, 0)));
          });
      int warmUp = lab.options.warmUpMillis();
      for (int threads : lab.options.brief() ? List.of(1) : List.of(32, 8, 4, 1)) {
        Reads reads = Reads.small(lab.options, threads);
        lab.report.section(
            "Nodes 1 ms apart, " + threads + (threads == 1 ? " thread" : " threads"),
            "As the remote gets, with each node behind a relay that holds every byte for 0.5 ms.");
        Rounds rounds =
            lab.alternate(
                fleets.keySet().stream()
                    .map(
                        api ->
                            reads.on(
                                api.name(),
                                requireNonNull(fleets.get(api)),
                                requireNonNull(caches.get(api))))
                    .toList(),
                warmUp,
                lab.options.millis() / 2 + 1);
        rounds
            .series(Reads.P99)
            .forEach(
                (system, micros) -> {
                  if (Spread.of(micros).min() < 1000 && !lab.options.brief()) {
                    throw new IllegalStateException(system + " found a way round the relay");
                  }
                });
        lab.report.more(rounds, Reads.RATE, Target.NEAR_BASELINE, Target.atLeast(1, "Hazelcast"));
        lab.report.less(rounds, Reads.P99);
        warmUp = lab.options.warmUpMillis() / 12;
      }
      lab.reset();
    }
  }

  static void mirror(Lab lab) {
    int keys = lab.options.size(40_000, 200);
    lab.report.section(
        "A working set that fits",
        "3 nodes with default settings, of which one reads %,d values of 1,000 bytes again and again. The third pass is counted."
            .formatted(keys));
    Fleet fleet = lab.fleet(Kind.HERDLESS, lab.options.size(3, 2));
    String cache = lab.open(fleet, new CacheSpec("HEAP", DEFAULT_BYTES, 1000, 0, true));
    fleet.reader().ask("sweep", cache, keys, 16);
    fleet.reader().ask("sweep", cache, keys, 16);
    Figures before = fleet.reader().ask("counters", cache);
    fleet.reader().ask("sweep", cache, keys, 16);
    Rounds rounds = new Rounds(List.of());
    rounds.add(
        "Herdless",
        new Figures()
            .with(
                "remote %",
                100 * fleet.reader().ask("counters", cache).minus(before).get("fetched") / keys));
    lab.report.plain(rounds, "remote %", 2);
  }
}
