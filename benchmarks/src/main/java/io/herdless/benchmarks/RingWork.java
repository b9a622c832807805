package io.herdless.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.benchmarks.node.Heap;
import io.herdless.internal.ring.Ring;
import io.herdless.internal.ring.RingHash;
import io.herdless.launch.Ports;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The default ring at 10, 100 and 1,000 nodes. */
final class RingWork {
  private static final int REPLICAS = 2048;

  private RingWork() {}

  static void run(Lab lab) {
    int keys = lab.options.size(1_000_000, 10_000);
    lab.report.section(
        "The ring",
        ("Simulated with xxh3, %,d replicas and %,d keys, on other addresses in each round."
                + " Connections are those of one real node whose peers all run in a second process, after it has read for a turn with each number of threads.")
            .formatted(REPLICAS, keys));
    byte[][] sample =
        IntStream.range(0, keys).mapToObj(i -> ("key-" + i).getBytes(UTF_8)).toArray(byte[][]::new);
    Rounds simulated = new Rounds(List.of());
    Rounds real = new Rounds(List.of());
    for (int size : lab.options.brief() ? List.of(10) : List.of(10, 100, 1_000)) {
      String name = "%,d nodes".formatted(size);
      for (int round = 0; round < lab.options.rounds(); round++) {
        simulated.add(name, simulate(size, round, sample));
      }
      real.add(name, connect(lab, size));
      lab.reset();
    }
    Stream.of(
            "ring KiB",
            "build ms",
            "largest share / mean",
            "smallest share / mean",
            "moved by a join %",
            "moved by a join / ideal",
            "moved by a leave %",
            "moved by a leave / ideal")
        .forEach(figure -> lab.report.plain(simulated, figure));
    Stream.of(
            "connections at start",
            "connections, 1 thread",
            "connections, 32 threads",
            "threads after that",
            "live heap MiB")
        .forEach(figure -> lab.report.plain(real, figure));
  }

  private static Figures simulate(int size, int round, byte[][] keys) {
    List<String> urls =
        IntStream.rangeClosed(0, size)
            .mapToObj(i -> "http://10." + round + "." + i / 250 + "." + (i % 250 + 1) + ":7001")
            .toList();
    Supplier<Ring> build = () -> new Ring(urls.subList(0, size), RingHash.XXH3, REPLICAS);
    // Small rings are measured many at a time, to rise above the heap's noise.
    Ring[] held = new Ring[Math.max(1, 200 / size)];
    Arrays.setAll(held, i -> build.get());
    long with = Heap.liveBytes();
    Arrays.fill(held, null);
    long bytes = (with - Heap.liveBytes()) / held.length;
    long start = System.nanoTime();
    Ring ring = build.get();
    long nanos = System.nanoTime() - start;
    Spread shares = Spread.of(ring.shares());
    double joined = moved(ring, new Ring(urls, RingHash.XXH3, REPLICAS), size, keys);
    double left =
        moved(ring, new Ring(urls.subList(0, size - 1), RingHash.XXH3, REPLICAS), size - 1, keys);
    return new Figures()
        .with("ring KiB", (double) bytes / 0x1p10)
        .with("build ms", (double) nanos / 1e6)
        .with("largest share / mean", shares.max() * size)
        .with("smallest share / mean", shares.min() * size)
        .with("moved by a join %", 100 * joined)
        .with("moved by a join / ideal", joined * (size + 1))
        .with("moved by a leave %", 100 * left)
        .with("moved by a leave / ideal", left * size);
  }

  /** The share of keys that change owner, each of which must go to or from the changed node. */
  private static double moved(Ring before, Ring after, int changed, byte[][] keys) {
    int moved = 0;
    for (byte[] key : keys) {
      int from = before.owner(key);
      int to = after.owner(key);
      if (from != to) {
        if (from != changed && to != changed) {
          throw new IllegalStateException(
              "A key moved between nodes " + from + " and " + to + ", which both stayed");
        }
        moved++;
      }
    }
    return (double) moved / keys.length;
  }

  private static Figures connect(Lab lab, int size) {
    List<String> urls = Ports.freeUrls(size);
    List<String> peers = urls.subList(1, size);
    lab.fleet(Kind.HERDLESS, 1).ask("host", "ring", CacheSpec.SMALL, String.join(" ", peers));
    Fleet node = lab.fleet(Kind.HERDLESS, "ring", urls, 1, List.of());
    node.open("ring", CacheSpec.roomy("HEAP", CacheSpec.SMALL, 0));
    Figures figures =
        new Figures().with("connections at start", (double) Machine.connectionsTo(peers));
    node.ask("read", "ring", 100 * size, 1, 2 * lab.options.millis(), 1, true);
    figures.with("connections, 1 thread", (double) Machine.connectionsTo(peers));
    node.ask("read", "ring", 100 * size, 32, 2 * lab.options.millis(), 1, true);
    if (node.ask("counters", "ring").get("loads") != 0) {
      throw new IllegalStateException("The node loaded keys that its peers own");
    }
    return figures
        .with("connections, 32 threads", (double) Machine.connectionsTo(peers))
        .with("threads after that", (double) node.reader().status("Threads"))
        .with("live heap MiB", node.ask("heap").get("bytes") / 0x1p20);
  }
}
