package io.herdless.benchmarks;

import io.herdless.benchmarks.node.JavaNode;
import io.herdless.launch.Ports;
import io.herdless.launch.Processes;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Starts fleets, and lets them take turns.
 *
 * <p>A fleet that waits for its turn is not frozen: its members would take each other for dead, and
 * a stopped process cannot notice that the harness is gone. Instead a turn starts once all fleets
 * are quiet, and the CPU that the waiting ones use is reported.
 */
final class Lab implements AutoCloseable {
  static final List<String> JVM_FLAGS = List.of("-Xms1g", "-Xmx6g", "-XX:+UseG1GC");
  private static final int WARM_UP_TURNS = 6;
  private static final List<String> QUICK_START =
      List.of("-XX:TieredStopAtLevel=1", "-Xmx1g", "-XX:+UseSerialGC", "-XX:MarkSweepDeadRatio=0");
  private static final List<String> HAZELCAST_FLAGS =
      List.of(
          "--add-modules=java.se",
          "--add-exports=java.base/jdk.internal.ref=ALL-UNNAMED",
          "--add-opens=java.base/java.lang=ALL-UNNAMED",
          "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
          "--add-opens=java.management/sun.management=ALL-UNNAMED",
          "--add-opens=jdk.management/com.sun.management.internal=ALL-UNNAMED");

  /** One system in one comparison. A turn is given its length in milliseconds. */
  record Contender(String name, Optional<Fleet> fleet, IntFunction<Figures> turn) {
    Contender(String name, Fleet fleet, IntFunction<Figures> turn) {
      this(name, Optional.of(fleet), turn);
    }
  }

  /** One way to use a system. */
  record Api(String name, Kind kind, String variant) {
    static final Api HERDLESS = new Api("Herdless", Kind.HERDLESS, "HEAP");
    static final Api FUNCTION = new Api("Herdless with a function", Kind.HERDLESS, "FUNCTION");
    static final Api BASELINE = new Api("Baseline", Kind.BASELINE, "HEAP");
    static final Api BASELINE_FUNCTION =
        new Api("Baseline with a function", Kind.BASELINE, "FUNCTION");
    static final Api IMAP = new Api("Hazelcast IMap", Kind.HAZELCAST, "IMap");
    static final Api JCACHE = new Api("Hazelcast JCache", Kind.HAZELCAST, "JCache");
    static final Api GO = new Api("Go groupcache", Kind.GO, "-");
  }

  final Options options;
  final Report report = new Report();
  final Optional<GoProgram> go;
  private final Map<String, Fleet> fleets = new HashMap<>();
  private final List<Node> nodes = new ArrayList<>();
  private int serial;

  Lab(Options options) throws IOException {
    this.options = options;
    Files.createDirectories(options.out().resolve("logs"));
    go = options.systems().contains(Kind.GO) ? GoProgram.build(options.out()) : Optional.empty();
  }

  boolean has(Kind kind) {
    return switch (kind) {
      case GO -> go.isPresent();
      case BASELINE -> options.baseline().isPresent();
      default -> options.systems().contains(kind);
    };
  }

  List<Api> apis() {
    return Stream.of(Api.HERDLESS, Api.BASELINE, Api.IMAP, Api.JCACHE, Api.GO)
        .filter(api -> has(api.kind()))
        .toList();
  }

  /** The running fleet of this kind and size, or a new one. */
  Fleet fleet(Kind kind, int size) {
    return fleet(
        kind,
        kind.name().toLowerCase(Locale.ROOT) + size,
        size == 1 ? List.of() : Ports.freeUrls(size),
        size,
        List.of());
  }

  /** The fleet with this label. A new one runs the first {@code size} of the URLs, if any. */
  Fleet fleet(Kind kind, String label, List<String> urls, int size, List<String> flags) {
    return fleets.computeIfAbsent(
        label,
        unused -> {
          long start = System.nanoTime();
          Fleet ready = launch(kind, label, urls, size, flags);
          if (size >= urls.size()) {
            ready
                .reader()
                .ask(
                    "get",
                    open(
                        ready,
                        CacheSpec.roomy(
                            kind == Kind.HAZELCAST ? "IMap" : "HEAP", CacheSpec.SMALL, 0)),
                    0);
          }
          return new Fleet(kind, ready.nodes(), System.nanoTime() - start);
        });
  }

  /** The fleet with this label. A new one is launched, and asked for nothing. */
  Fleet fleet(String label, Supplier<Fleet> launch) {
    return fleets.computeIfAbsent(label, unused -> launch.get());
  }

  /** Starts a fleet that has yet to be asked for anything. */
  Fleet launch(Kind kind, String label, List<String> urls, int size, List<String> flags) {
    return launch(kind, label, urls, size, url -> flags);
  }

  /** As above, with flags for each node by its URL. */
  Fleet launch(
      Kind kind, String label, List<String> urls, int size, Function<String, List<String>> flags) {
    List<Node> members = new ArrayList<>();
    for (int i = 0; i < size; i++) {
      String name = label + "-" + i + "-" + serial++;
      List<String> addresses =
          urls.isEmpty() ? urls : Stream.concat(Stream.of(urls.get(i)), urls.stream()).toList();
      Node node =
          new Node(
              command(kind, name, addresses, flags.apply(urls.isEmpty() ? "" : urls.get(i))),
              options.out().resolve("logs/" + name + ".log"));
      nodes.add(node);
      members.add(node);
    }
    members.forEach(Node::answer);
    return new Fleet(kind, members, 0);
  }

  /** Opens a new cache, and returns its name. */
  String open(Fleet fleet, CacheSpec spec) {
    String name = "cache" + serial++;
    fleet.open(name, spec);
    return name;
  }

  List<String> jvmFlags(Kind kind, String node) {
    List<String> flags = new ArrayList<>(options.brief() ? QUICK_START : JVM_FLAGS);
    if (kind == Kind.HAZELCAST) {
      flags.addAll(HAZELCAST_FLAGS);
      flags.addAll(options.hazelcastFlags());
    } else if (kind.isHerdless()) {
      flags.add("-Dherdless.handover-window=0");
      if (options.brief()) {
        // On a busy machine a cold node can be silent for seconds.
        flags.add("-Dherdless.peer-timeout=1m");
      }
      flags.addAll(options.herdlessFlags());
    }
    flags.replaceAll(flag -> flag.replace("{node}", node));
    return flags;
  }

  /** The baseline's jar comes first, and so hides this build's classes. */
  String classPath(Kind kind) {
    String own = System.getProperty("java.class.path");
    return kind == Kind.BASELINE
        ? options.baseline().orElseThrow().toAbsolutePath() + File.pathSeparator + own
        : own;
  }

  private List<String> command(Kind kind, String name, List<String> addresses, List<String> flags) {
    List<String> command = new ArrayList<>();
    if (kind == Kind.GO) {
      command.add(go.orElseThrow().binary().toString());
    } else {
      command.add(Processes.jdkTool("java"));
      if (kind.isHerdless() && !addresses.isEmpty()) {
        command.add("-Dherdless.self=" + addresses.get(0));
        command.add("-Dherdless.peers=" + String.join(",", addresses.subList(1, addresses.size())));
      }
      command.addAll(jvmFlags(kind, name));
      command.addAll(flags);
      command.addAll(List.of("-cp", classPath(kind), JavaNode.class.getName(), kind.name()));
    }
    command.addAll(addresses);
    return command;
  }

  /** Warms each contender's fleet, then gives each a turn in every round. */
  Rounds alternate(List<Contender> contenders, int warmUpMillis, int millis) {
    return alternate(contenders, warmUpMillis, millis, options.rounds());
  }

  Rounds alternate(List<Contender> contenders, int warmUpMillis, int millis, int count) {
    contenders.forEach(contender -> warmUp(contender, warmUpMillis));
    Rounds rounds = new Rounds(contenders.stream().map(Contender::name).toList());
    Machine.Ticks before = Machine.ticks();
    double waitingNanos = 0;
    double turnNanos = 0;
    List<Contender> order = new ArrayList<>(contenders);
    for (int round = 0; round < count; round++) {
      for (Contender contender : order) {
        settle();
        long start = System.nanoTime();
        long waiting = cpuNanosExcept(contender.fleet());
        rounds.add(contender.name(), contender.turn().apply(millis));
        waitingNanos += (double) (cpuNanosExcept(contender.fleet()) - waiting);
        turnNanos += (double) (System.nanoTime() - start);
      }
      Collections.rotate(order, 1);
    }
    if (turnNanos > 0) {
      report.note(
          "Fleets that waited for their turn used %.1f%% of one core. A hypervisor took %.1f%% of all cores."
              .formatted(
                  100 * waitingNanos / turnNanos, Machine.ticks().percentStolenSince(before)));
    }
    return rounds;
  }

  /**
   * Takes several turns, because the end of a first one undoes compiled code. It pauses after each,
   * since a compiler gets little of 2 cores beside 32 busy threads. Go has no JIT.
   */
  void warmUp(Contender contender, int millis) {
    contender
        .fleet()
        .ifPresent(
            fleet -> {
              long nanos = millis * 1_000_000L / (fleet.kind() == Kind.GO ? 6 : 1);
              for (long left = nanos; left > 0; ) {
                long start = System.nanoTime();
                var unused = contender.turn().apply((int) (nanos / WARM_UP_TURNS / 1_000_000) + 1);
                left -= System.nanoTime() - start;
                settle();
              }
            });
  }

  /** Waits up to 3 seconds for compilers and collectors to finish. */
  void settle() {
    for (int i = 0; i < options.size(30, 0); i++) {
      long before = cpuNanosExcept(Optional.empty());
      LockSupport.parkNanos(100_000_000);
      if (cpuNanosExcept(Optional.empty()) - before <= 10_000_000) {
        return;
      }
    }
  }

  private long cpuNanosExcept(Optional<Fleet> working) {
    return nodes.stream().mapToLong(Node::cpuNanos).sum() - working.map(Fleet::cpuNanos).orElse(0L);
  }

  /** Stops the fleets, so that what comes next starts afresh. A brief run saves the time. */
  void reset() {
    if (!options.brief()) {
      close();
    }
  }

  @Override
  public void close() {
    nodes.stream().map(Node::stop).toList().forEach(CompletableFuture::join);
    nodes.clear();
    fleets.clear();
  }
}
