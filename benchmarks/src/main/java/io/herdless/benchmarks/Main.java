package io.herdless.benchmarks;

import com.github.benmanes.caffeine.jcache.configuration.CaffeineConfiguration;
import com.hazelcast.core.Hazelcast;
import io.herdless.launch.Processes;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import org.openjdk.jmh.runner.Runner;

/** Runs the benchmarks, as {@code benchmarks/README.md} describes. */
public final class Main {
  private interface Body {
    void run(Lab lab) throws IOException;
  }

  private record Work(String name, boolean hasPeers, Body body) {}

  private static final List<Work> WORKS =
      List.of(
          new Work("remote32", true, RemoteWorks::manyThreads),
          new Work("remote1", true, RemoteWorks::oneThread),
          new Work("local", true, LocalWorks::hit),
          new Work("loading", true, LocalWorks::hitWhileLoading),
          new Work("bulk", true, RemoteWorks::bulk),
          new Work("large", true, RemoteWorks::large),
          new Work("cold", true, FieldWorks::cold),
          new Work("first", true, FieldWorks::firstBulk),
          new Work("distant", true, FieldWorks::distant),
          new Work("mirror", false, FieldWorks::mirror),
          new Work("objects", true, LocalWorks::objects),
          new Work("misses", true, LocalWorks::misses),
          new Work("spring", true, SpringWork::run),
          new Work("entities", true, EntityWorks::entities),
          new Work("shapes", false, EntityWorks::shapes),
          new Work("encoding", false, EncodingWork::run),
          new Work("replay", true, Replay::run),
          new Work("offheap", false, LocalWorks::offHeap),
          new Work("security", false, RemoteWorks::security),
          new Work("idle", true, LocalWorks::idle),
          new Work("growth", false, RemoteWorks::growth),
          new Work("ring", false, RingWork::run));

  private Main() {}

  public static void main(String[] args) throws IOException {
    // Under Maven the class path is Maven's own, but nodes and JMH's forks need ours.
    System.setProperty("java.class.path", Processes.classPathOf(Main.class));
    Path target = location(Main.class);
    while (target != null && !target.endsWith("target")) {
      target = target.getParent();
    }
    run(
        Options.parse(
            System.getProperties(), Objects.requireNonNullElse(target, Path.of("target"))));
  }

  static void run(Options options) throws IOException {
    List<String> names = WORKS.stream().map(Work::name).toList();
    if (!options.only().equals(List.of("none")) && !names.containsAll(options.only())) {
      throw new IllegalArgumentException(
          "bench.only is " + options.only() + "; choose from " + names + ", or none");
    }
    try (Lab lab = new Lab(options)) {
      Files.writeString(options.out().resolve("classpath"), System.getProperty("java.class.path"));
      introduce(lab);
      for (Work work : WORKS) {
        if ((options.only().isEmpty() || options.only().contains(work.name()))
            && (work.hasPeers() || lab.has(Kind.HERDLESS))) {
          long start = System.nanoTime();
          work.body().run(lab);
          lab.reset();
          lab.report.write(options.out());
          System.out.printf(
              "%n(%s took %d s)%n", work.name(), (System.nanoTime() - start) / 1_000_000_000);
        }
      }
    }
    System.out.println("\nThe output is in " + options.out());
  }

  private static void introduce(Lab lab) {
    Options options = lab.options;
    lab.report.note(
        "# Benchmark results" + (options.brief() ? " of a brief run, which mean nothing" : ""));
    lab.report.note(
        "%s. Java %s, %s, %s, %s%s."
            .formatted(
                Machine.describe(),
                Runtime.version(),
                jar(Hazelcast.class),
                "Caffeine " + jar(CaffeineConfiguration.class),
                jar(Runner.class),
                lab.go.map(go -> ", " + go.version()).orElse("")));
    lab.report.note(
        ("Rounds: %d, in which the systems take turns of up to %d ms, after up to %d ms of warm-up. A ratio says how many times better"
                + " the first system of a measure is than the one on its line, round by round. Its median decides a target.")
            .formatted(options.rounds(), options.millis(), options.warmUpMillis()));
    lab.report.note(
        Arrays.stream(Kind.values())
            .filter(lab::has)
            .map(
                kind ->
                    "- "
                        + kind.title
                        + ": "
                        + kind.settings
                        + "."
                        + (kind == Kind.GO
                            ? ""
                            : lab.jvmFlags(kind, "NODE").stream()
                                .filter(flag -> !flag.startsWith("--add-"))
                                .collect(Collectors.joining(" ", " Flags: `", "`."))))
            .collect(Collectors.joining("\n")));
  }

  private static String jar(Class<?> type) {
    return String.valueOf(location(type).getFileName()).replace(".jar", "");
  }

  private static Path location(Class<?> type) {
    return path(type.getProtectionDomain().getCodeSource().getLocation());
  }

  private static Path path(URL url) {
    return Path.of(URI.create(url.toString()));
  }
}
