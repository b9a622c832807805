package io.herdless.benchmarks;

import io.herdless.benchmarks.Lab.Api;
import io.herdless.benchmarks.Lab.Contender;
import io.herdless.benchmarks.node.LocalHit;
import io.herdless.benchmarks.node.LocalUse;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;

/** Hits within one process, and what a process costs at rest. */
final class LocalWorks {
  private static final String ALLOCATION = "bytes allocated a get";
  private static final String PAUSE = "full GC ms";

  private LocalWorks() {}

  static void hit(Lab lab) {
    lab.report.section(
        "Local hit",
        ("%,d `String` keys and 110-character values, read at random by 2 threads. JMH forks a JVM for each round."
                + " Herdless has its default configuration. Go runs a plain loop.")
            .formatted(LocalHit.KEYS));
    List<Contender> contenders = new ArrayList<>();
    if (lab.has(Kind.HERDLESS)) {
      contenders.add(jmh(lab, Kind.HERDLESS, "Herdless", false));
    }
    if (lab.has(Kind.BASELINE)) {
      contenders.add(jmh(lab, Kind.BASELINE, Kind.BASELINE.title, false));
    }
    if (lab.has(Kind.CAFFEINE)) {
      Stream.of(
              "by reference, unbounded",
              "by reference, bounded",
              "by value, unbounded",
              "by value, bounded")
          .forEach(
              variant -> contenders.add(jmh(lab, Kind.CAFFEINE, "Caffeine " + variant, false)));
    }
    if (lab.has(Kind.GO)) {
      contenders.add(
          new Reads(LocalHit.KEYS, 2, CacheSpec.SMALL, false)
              .on(lab, Kind.GO.title, lab.fleet(Kind.GO, 1), "-"));
    }
    Rounds rounds =
        lab.alternate(contenders, lab.options.warmUpMillis(), lab.options.millis() / 2 + 1);
    lab.report.more(
        rounds, Reads.RATE, Target.NEAR_BASELINE, Target.atLeast(1, "Caffeine by reference"));
    // JMH's own allocation, spread over millions of gets, is not quite zero.
    lab.report.plain(rounds, ALLOCATION, 0.01);
  }

  static void hitWhileLoading(Lab lab) {
    lab.report.section(
        "Local hit while loading",
        "As the local hit, while a third thread loads a new key every millisecond.");
    List<Contender> contenders = new ArrayList<>();
    if (lab.has(Kind.HERDLESS)) {
      contenders.add(jmh(lab, Kind.HERDLESS, "Herdless", true));
    }
    if (lab.has(Kind.CAFFEINE)) {
      contenders.add(jmh(lab, Kind.CAFFEINE, "Caffeine by reference, unbounded", true));
      contenders.add(jmh(lab, Kind.CAFFEINE, "Caffeine by reference, bounded", true));
    }
    lab.report.more(lab.alternate(contenders, 0, lab.options.millis() / 2 + 1), Reads.RATE);
  }

  static void objects(Lab lab) {
    use(
        lab,
        "A record as the key",
        "Hits on 10,000 keys of a string and a number.",
        "recordKey",
        "Herdless",
        "Caffeine by reference",
        Target.atLeast(0.8, ""));
    use(
        lab,
        "A bean by value",
        "Hits on 10,000 mutable beans with five children each.",
        "bean",
        "Herdless",
        "Caffeine by value",
        Target.atLeast(5, ""));
  }

  static void misses(Lab lab) {
    use(
        lab,
        "Misses through a loader",
        "New keys, and an instant loader.",
        "miss",
        "Herdless",
        "Caffeine by reference");
    use(
        lab,
        "Misses through a function",
        "The same, by `get(key, function)`.",
        "miss",
        "Herdless with a function",
        "Caffeine by reference");
  }

  private static void use(
      Lab lab,
      String title,
      String method,
      String benchmark,
      String ours,
      String theirs,
      Target... targets) {
    lab.report.section(title, method + " One node with default settings, 2 threads, in JMH.");
    List<Contender> contenders = new ArrayList<>();
    Stream.of(Kind.HERDLESS, Kind.CAFFEINE)
        .filter(lab::has)
        .forEach(
            kind ->
                contenders.add(
                    jmh(
                        lab,
                        kind,
                        kind == Kind.HERDLESS ? ours : theirs,
                        LocalUse.class.getName() + "." + benchmark,
                        false,
                        lab.options.size(1, 0))));
    lab.report.more(
        lab.alternate(contenders, 0, lab.options.millis() / 2 + 1), Reads.RATE, targets);
  }

  private static Contender jmh(Lab lab, Kind kind, String name, boolean loading) {
    return jmh(
        lab,
        kind,
        name,
        LocalHit.class.getName(),
        loading,
        lab.options.brief() && (loading || !kind.isHerdless()) ? 0 : 1);
  }

  private static Contender jmh(
      Lab lab, Kind kind, String name, String benchmark, boolean loading, int forks) {
    return new Contender(
        name,
        Optional.empty(),
        millis -> {
          var options =
              new OptionsBuilder()
                  .include(benchmark)
                  .param("system", kind == Kind.BASELINE ? Kind.HERDLESS.title : name)
                  .param("loading", String.valueOf(loading))
                  .param("harness", String.valueOf(forks * ProcessHandle.current().pid()))
                  .threads(2)
                  .forks(forks)
                  .jvmArgs(lab.jvmFlags(kind, "local").toArray(String[]::new))
                  .warmupIterations(
                      lab.options.size(
                          loading || benchmark.startsWith(LocalUse.class.getName()) ? 12 : 4, 0))
                  .warmupTime(TimeValue.milliseconds(lab.options.warmUpMillis() / 24 + 1))
                  .measurementIterations(1)
                  .measurementTime(TimeValue.milliseconds(millis))
                  .addProfiler(GCProfiler.class)
                  .shouldFailOnError(true)
                  .output(lab.options.out().resolve("logs/jmh.log").toString());
          // JMH gives its forks this property as their class path, after any flag of ours.
          String ownPath = System.setProperty("java.class.path", lab.classPath(kind));
          try {
            RunResult result = new Runner(options.build()).runSingle();
            // JMH leaves out the figure for each get when nothing at all was allocated.
            var secondary = result.getSecondaryResults();
            var allocated =
                secondary.getOrDefault("gc.alloc.rate.norm", secondary.get("gc.alloc.rate"));
            return new Figures()
                .with(Reads.RATE, result.getPrimaryResult().getScore())
                .with(ALLOCATION, Objects.requireNonNull(allocated).getScore());
          } catch (RunnerException e) {
            throw new IllegalStateException("JMH failed for " + name + "; see logs/jmh.log", e);
          } finally {
            System.setProperty("java.class.path", ownPath);
          }
        });
  }

  static void offHeap(Lab lab) {
    Reads reads = new Reads(lab.options.size(10_000_000, 5_000), 2, CacheSpec.SMALL, false);
    lab.report.section(
        "Off-heap",
        "%,d entries of 110 bytes, in one process for each store. Full collections come first, while the heap holds only the cache. Then 2 threads read at random."
            .formatted(reads.keys()));
    List<Contender> collectors = new ArrayList<>();
    List<Contender> readers = new ArrayList<>();
    for (String store : List.of("offheap", "heap")) {
      Fleet node =
          lab.options.brief()
              ? lab.fleet(Kind.HERDLESS, 1)
              : lab.fleet(Kind.HERDLESS, store, List.of(), 1, List.of());
      String cache =
          reads.fill(
              lab,
              node,
              new CacheSpec(
                  store.toUpperCase(Locale.ROOT), 400L * reads.keys(), CacheSpec.SMALL, 0, false));
      collectors.add(
          new Contender(
              "Herdless " + store,
              node,
              millis -> new Figures().with(PAUSE, node.ask("gc").get("nanos") / 1e6)));
      readers.add(reads.on("Herdless " + store, node, cache));
    }
    lab.report.less(lab.alternate(collectors, 1, 0), PAUSE, Target.atLeast(10, ""));
    lab.report.more(
        lab.alternate(readers, lab.options.warmUpMillis() / 2, lab.options.millis() / 2 + 1),
        Reads.RATE,
        Target.atLeast(1 / 3.0, ""));
  }

  static void idle(Lab lab) {
    for (int size = 1; size <= 2; size++) {
      lab.report.section(
          size == 1 ? "A single node at rest" : "A fleet node at rest",
          "Start-up runs from the launch of "
              + (size == 1 ? "the process" : "2 processes at once")
              + " to the first value. The rest is for one whole process, runtime included, after 100 gets.");
      Rounds rounds = new Rounds(List.of());
      for (int round = 0; round < lab.options.fewRounds(); round++) {
        for (Api api : lab.apis().stream().filter(api -> !api.equals(Api.JCACHE)).toList()) {
          Fleet fleet = lab.fleet(api.kind(), size);
          fleet.ask(
              "get",
              lab.open(fleet, CacheSpec.roomy(api.variant(), CacheSpec.SMALL, 0)),
              IntStream.range(0, 100).mapToObj(String::valueOf).collect(Collectors.joining(" ")));
          lab.settle();
          Node node = fleet.reader();
          rounds.add(
              api.name(),
              new Figures()
                  .with("start-up ms", (double) fleet.startNanos() / 1e6)
                  .with("threads", (double) node.status("Threads"))
                  .with("resident MiB", (double) node.status("VmRSS") / 0x1p10)
                  .with("live heap MiB", node.ask("heap").get("bytes") / 0x1p20));
          lab.reset();
        }
      }
      Stream.of("start-up ms", "threads", "resident MiB", "live heap MiB")
          .forEach(figure -> lab.report.less(rounds, figure));
    }
  }
}
