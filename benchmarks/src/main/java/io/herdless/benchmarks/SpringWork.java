package io.herdless.benchmarks;

import io.herdless.benchmarks.Lab.Contender;
import io.herdless.launch.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What a Spring user would compare: calls of a {@code @Cacheable} method on three instances. */
final class SpringWork {
  private static final int THREADS = 4;
  private static final String RATE = "calls/s";
  private static final String LOADS = "origin loads";

  private SpringWork() {}

  static void run(Lab lab) throws IOException {
    int size = lab.options.size(3, 1);
    List<Path> traces = lab.options.traces();
    int[] ids =
        traces.isEmpty()
            ? Replay.zipf(lab.options.requests())
            : Replay.read(traces.get(0), lab.options.requests());
    lab.report.section(
        "@Cacheable",
        ("%,d requests of %s for %,d keys, dealt to %d instances of %d threads. The value is a bean with five children, and the method takes 1 ms."
                + " Loads are those of the first pass. Then each instance loops over its requests; the rate is their sum, and the p99 their mean."
                + " Herdless has the starter's defaults, Caffeine no bound, Hazelcast an unbounded near cache and no backups, and Redis Spring Data's defaults.")
            .formatted(
                ids.length,
                traces.isEmpty() ? "Zipf" : traces.get(0).getFileName(),
                Arrays.stream(ids).distinct().count(),
                size,
                THREADS));
    Optional<RedisServer> redis = RedisServer.start(lab);
    try {
      List<Contender> contenders = new ArrayList<>();
      Rounds cold = new Rounds(List.of());
      for (Kind kind : List.of(Kind.HERDLESS, Kind.CAFFEINE, Kind.HAZELCAST, Kind.REDIS)) {
        if (kind == Kind.REDIS ? redis.isPresent() : lab.has(kind)) {
          Fleet fleet =
              lab.launch(
                  kind,
                  "spring",
                  size == 1 ? List.of() : Ports.freeUrls(size),
                  size,
                  List.of(
                      "-Dnode.spring=true",
                      "-Dnode.redis=" + redis.map(RedisServer::port).orElse(0),
                      "-Dherdless.handover-window=5m"));
          for (int node = 0; node < size; node++) {
            fleet
                .nodes()
                .get(node)
                .ask(
                    "trace",
                    IntStream.iterate(node, at -> at < ids.length, at -> at + size)
                        .mapToObj(at -> Integer.toString(ids[at]))
                        .collect(Collectors.joining(" ")));
          }
          cold.add(kind.title, new Figures().with(LOADS, fleet.ask("pass", THREADS).get("loads")));
          contenders.add(
              new Contender(
                  kind.title,
                  fleet,
                  millis -> {
                    Figures sum = fleet.ask("loop", THREADS, millis);
                    return new Figures()
                        .with(RATE, sum.get("rate"))
                        .with(Reads.P99, sum.get("p99") / size / 1e3);
                  }));
        }
      }
      Rounds rounds = lab.alternate(contenders, lab.options.warmUpMillis(), lab.options.millis());
      lab.report.more(rounds, RATE, Target.atLeast(10, "Redis"), Target.atLeast(0.8, "Caffeine"));
      lab.report.less(rounds, Reads.P99);
      lab.report.less(cold, LOADS);
      lab.reset();
    } finally {
      redis.ifPresent(RedisServer::stop);
    }
  }
}
