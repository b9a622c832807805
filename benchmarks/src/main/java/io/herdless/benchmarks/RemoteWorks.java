package io.herdless.benchmarks;

import io.herdless.benchmarks.Lab.Api;
import io.herdless.benchmarks.Lab.Contender;
import io.herdless.launch.Ports;
import io.herdless.launch.Processes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.DoubleStream;

/** Gets and bulk gets across processes. */
final class RemoteWorks {
  private static final String TIME = "ms";
  private static final String CALLS = "loader calls";

  private RemoteWorks() {}

  static void manyThreads(Lab lab) {
    Rounds rounds = small(lab, "Remote gets, 32 threads", 32);
    lab.report.more(rounds, Reads.RATE, Target.NEAR_BASELINE, Target.atLeast(2.5, ""));
    lab.report.less(rounds, Reads.P50);
    lab.report.less(rounds, Reads.P99, Target.atLeast(1, "Hazelcast"), Target.atLeast(1, "Go"));
    lab.report.plain(rounds, "remote %");
    lab.report.plain(rounds, Reads.BATCH);
  }

  static void oneThread(Lab lab) {
    Rounds rounds = small(lab, "Remote gets, 1 thread", 1);
    lab.report.more(
        rounds,
        Reads.RATE,
        Target.NEAR_BASELINE,
        Target.atLeast(1.5, "Hazelcast"),
        Target.aheadOf("Go"));
    lab.report.less(rounds, Reads.P50);
    lab.report.less(rounds, Reads.P99);
    lab.report.plain(rounds, "remote %");
  }

  private static Rounds small(Lab lab, String title, int threads) {
    Reads reads = Reads.small(lab.options, threads);
    lab.report.section(
        title,
        "2 nodes, %,d warm keys read uniformly from one, 110-byte values, no mirror. Threads never pause, and every get is timed."
            .formatted(reads.keys()));
    return onAll(lab, reads, lab.options.warmUpMillis(), lab.options.millis());
  }

  static void large(Lab lab) {
    Reads reads = Reads.large(lab.options);
    lab.report.section(
        "1 MiB values",
        ("2 nodes, %d warm keys, no mirror; %d threads on one node read those that the other owns."
                + " Heap allocation stands for copies, and misses any into a reused or direct buffer."
                + " The limits allow one copy, the codec's on the reader, and a tenth of a value for other objects.")
            .formatted(reads.keys(), reads.threads()));
    // Large values alone come too slowly for any system's request path to be compiled in time.
    Reads small = Reads.small(lab.options, reads.threads());
    for (Api api : lab.apis()) {
      lab.warmUp(
          small.on(lab, api.name(), lab.fleet(api.kind(), 2), api.variant()),
          lab.options.warmUpMillis() * 2 / 3);
    }
    Rounds rounds = onAll(lab, reads, lab.options.warmUpMillis(), lab.options.millis() / 2 + 1);
    lab.report.more(rounds, Reads.RATE, Target.NEAR_BASELINE, Target.aheadOf(""));
    lab.report.less(rounds, Reads.P99);
    lab.report.plain(rounds, Reads.READER_COPIES, 2.1);
    lab.report.plain(rounds, Reads.OWNER_COPIES, 1.1);
  }

  private static Rounds onAll(Lab lab, Reads reads, int warmUpMillis, int millis) {
    return lab.alternate(
        lab.apis().stream()
            .map(api -> reads.on(lab, api.name(), lab.fleet(api.kind(), 2), api.variant()))
            .toList(),
        warmUpMillis,
        millis);
  }

  static void bulk(Lab lab) {
    int keys = lab.options.size(1_000, 30);
    lab.report.section(
        "getAll",
        ("%,d cold keys on 3 nodes, and 5 ms a loader call, whether for one key or many."
                + " Go has no bulk get, so it starts a goroutine for each key.")
            .formatted(keys));
    Rounds rounds =
        lab.alternate(
            lab.apis().stream().map(api -> bulkGets(lab, api.name(), api, keys)).toList(),
            lab.options.warmUpMillis() * 5 / 6,
            lab.options.millis() / 4);
    lab.report.less(rounds, TIME, Target.atLeast(20, "Hazelcast"));
    lab.report.less(rounds, CALLS);
  }

  /** A turn is the median of as many calls as fit in it. */
  private static Contender bulkGets(Lab lab, String name, Api api, int keys) {
    Fleet fleet = lab.fleet(api.kind(), lab.options.size(3, 2));
    String cache = lab.open(fleet, CacheSpec.roomy(api.variant(), CacheSpec.SMALL, 5));
    AtomicInteger next = new AtomicInteger();
    return new Contender(
        name,
        fleet,
        millis -> {
          Figures before = fleet.ask("counters", cache);
          DoubleStream.Builder samples = DoubleStream.builder();
          long start = System.nanoTime();
          do {
            samples.add(
                fleet.reader().ask("bulk", cache, next.getAndAdd(keys), keys).get("nanos") / 1e6);
          } while (System.nanoTime() - start < millis * 1_000_000L);
          double[] times = samples.build().toArray();
          Figures counted = fleet.ask("counters", cache).minus(before);
          if (counted.get("loads") != (double) keys * times.length) {
            throw new IllegalStateException(
                "%s loaded %.0f of %d cold keys"
                    .formatted(name, counted.get("loads"), keys * times.length));
          }
          return new Figures()
              .with(TIME, Spread.of(times).median())
              .with(CALLS, counted.get("calls") / times.length);
        });
  }

  static void growth(Lab lab) {
    Reads base = Reads.small(lab.options, lab.options.size(32, 2));
    int bulk = lab.options.size(1_000, 30);
    lab.report.section(
        "Ten times the size",
        "Herdless alone, from %,d keys and %d threads as in the remote gets, and from a getAll of %,d keys. A ratio is how many times the cost grew."
            .formatted(base.keys(), base.threads(), bulk));
    Fleet fleet = lab.fleet(Kind.HERDLESS, 2);
    Rounds rounds =
        lab.alternate(
            List.of(
                base.on(lab, "Herdless", fleet, "HEAP"),
                new Reads(10 * base.keys(), base.threads(), CacheSpec.SMALL, false)
                    .on(lab, "10 times the keys", fleet, "HEAP"),
                new Reads(base.keys(), 10 * base.threads(), CacheSpec.SMALL, false)
                    .on(lab, "10 times the threads", fleet, "HEAP")),
            lab.options.warmUpMillis() / 3,
            lab.options.millis() / 2 + 1);
    lab.report.more(rounds, Reads.RATE);
    lab.report.less(rounds, Reads.P99);
    lab.reset();
    rounds =
        lab.alternate(
            List.of(
                bulkGets(lab, "Herdless", Api.HERDLESS, bulk),
                bulkGets(lab, "10 times the bulk", Api.HERDLESS, 10 * bulk)),
            lab.options.warmUpMillis() / 2,
            lab.options.millis() / 4);
    lab.report.less(rounds, TIME);
    lab.report.less(rounds, CALLS);
  }

  static void security(Lab lab) throws IOException {
    Path store = lab.options.out().resolve("loopback.p12");
    String password = UUID.randomUUID().toString();
    Files.deleteIfExists(store);
    Processes.run(
        new ProcessBuilder(
            Processes.jdkTool("keytool"),
            "-genkeypair",
            "-keyalg",
            "EC",
            "-validity",
            "2",
            "-dname",
            "CN=benchmark",
            "-ext",
            "san=ip:127.0.0.1",
            "-keystore",
            store.toString(),
            "-storepass",
            password),
        Duration.ofMinutes(1));
    Map<String, Fleet> fleets = new LinkedHashMap<>();
    fleets.put("Herdless", lab.fleet(Kind.HERDLESS, 2));
    fleets.put(
        "with a secret",
        lab.fleet(
            Kind.HERDLESS,
            "secret",
            Ports.freeUrls(2),
            2,
            List.of("-Dherdless.secret=" + password)));
    fleets.put(
        "with mutual TLS",
        lab.fleet(
            Kind.HERDLESS,
            "tls",
            Ports.freeUrls(2).stream().map(url -> url.replace("http:", "https:")).toList(),
            2,
            List.of(
                "-Dherdless.tls.client-auth=true",
                "-Dherdless.tls.key-store=" + store,
                "-Dherdless.tls.trust-store=" + store,
                "-Dherdless.tls.key-store-password=" + password,
                "-Dherdless.tls.trust-store-password=" + password)));

    int warmUp = lab.options.warmUpMillis();
    for (Reads reads :
        List.of(
            Reads.small(lab.options, lab.options.size(32, 2)),
            Reads.small(lab.options, 1),
            Reads.large(lab.options))) {
      lab.report.section(
          "A secret and TLS, "
              + (reads.remoteOnly()
                  ? "1 MiB values"
                  : reads.threads() == 1 ? "1 thread" : reads.threads() + " threads"),
          "Herdless alone, as in the work of that name. A ratio is how many times the cost grew.");
      List<Contender> contenders = new ArrayList<>();
      fleets.forEach((name, fleet) -> contenders.add(reads.on(lab, name, fleet, "HEAP")));
      Rounds rounds = lab.alternate(contenders, warmUp, lab.options.millis() / 2 + 1);
      lab.report.more(rounds, Reads.RATE);
      lab.report.less(rounds, Reads.P99);
      // The same processes go on, with most of their code compiled.
      warmUp = lab.options.warmUpMillis() / 4;
    }
  }
}
