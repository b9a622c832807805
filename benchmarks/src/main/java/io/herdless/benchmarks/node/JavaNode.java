package io.herdless.benchmarks.node;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.IntUnaryOperator;

/**
 * A Herdless or Hazelcast process. It reads a command from each line of its input, and answers with
 * a line of {@code =} and then {@code name=number} pairs. It exits on any failure, and when its
 * input ends, which the operating system sees to however the harness dies.
 */
public final class JavaNode {
  private static final Duration TIME_TO_EXIT = Duration.ofSeconds(10);

  /** What this process does with a command. */
  private interface Role {
    String obey(List<String> words) throws InterruptedException;
  }

  private final Engine engine;
  private final Map<String, Workload> workloads = new HashMap<>();

  private JavaNode(Engine engine) {
    this.engine = engine;
  }

  /** Hazelcast takes its URLs as arguments after its name, and Herdless as system properties. */
  public static void main(String[] args) {
    BlockingQueue<String> commands = new LinkedBlockingQueue<>();
    new Thread(
            () -> {
              try {
                new BufferedReader(new InputStreamReader(System.in, UTF_8))
                    .lines()
                    .forEach(commands::add);
              } finally {
                exit(0);
              }
            },
            "commands")
        .start();
    try {
      List<String> urls = List.of(args).subList(1, args.length);
      Role node = role(args[0], urls);
      System.out.println("=");
      while (true) {
        System.out.println("= " + node.obey(List.of(commands.take().split(" "))));
      }
    } catch (InterruptedException | RuntimeException | Error e) {
      System.getLogger("node").log(System.Logger.Level.ERROR, "The node failed", e);
      exit(1);
    }
  }

  private static Role role(String system, List<String> urls) throws InterruptedException {
    if (Boolean.getBoolean("node.spring")) {
      return new SpringInstance(system, urls)::obey;
    } else if (Boolean.getBoolean("node.catalog")) {
      return new CatalogNode()::obey;
    }
    Engine engine =
        system.equals("HAZELCAST")
            ? new HazelcastEngine(urls)
            : new HerdlessEngine(new Properties());
    return new JavaNode(engine)::obey;
  }

  /** Lets shutdown hooks run, so that a flight recording is written, but not for ever. */
  private static void exit(int status) {
    new Thread(() -> System.exit(status)).start();
    try {
      Thread.sleep(TIME_TO_EXIT.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    Runtime.getRuntime().halt(status);
  }

  private String obey(List<String> words) {
    IntUnaryOperator arg = i -> Integer.parseInt(words.get(i));
    switch (words.get(0)) {
      case "open" -> {
        var origin = new Origin(arg.applyAsInt(3), arg.applyAsInt(4));
        var cache =
            engine.open(
                words.get(1),
                origin,
                Long.parseLong(words.get(2)),
                words.get(5).equals("true"),
                words.get(6));
        workloads.put(words.get(1), new Workload(cache, origin));
      }
      case "host" ->
          words.stream().skip(3).forEach(url -> host(url, words.get(1), arg.applyAsInt(2)));
      case "fill" -> workload(words).fill(arg.applyAsInt(2));
      case "get" -> words.stream().skip(2).map(Integer::valueOf).forEach(workload(words)::get);
      case "close" -> {
        workload(words).cache.close().run();
        workloads.remove(words.get(1));
      }
      case "read" -> {
        return workload(words)
            .read(
                arg.applyAsInt(2),
                arg.applyAsInt(3),
                arg.applyAsInt(4),
                arg.applyAsInt(5),
                words.get(6).equals("true"));
      }
      case "sweep" -> {
        return workload(words).sweep(arg.applyAsInt(2), arg.applyAsInt(3));
      }
      case "bulk" -> {
        return workload(words).bulk(arg.applyAsInt(2), arg.applyAsInt(3));
      }
      case "counters" -> {
        return "loads="
            + Origin.LOADS
            + " calls="
            + Origin.CALLS
            + " allocated="
            + Heap.allocatedBytes()
            + " "
            + workload(words).cache.counters().get();
      }
      case "heap" -> {
        return "bytes=" + Heap.liveBytes();
      }
      case "gc" -> {
        return "nanos=" + Heap.fullCollectionNanos();
      }
      default -> throw new IllegalArgumentException("Unknown command " + words.get(0));
    }
    return "";
  }

  /**
   * Starts one more node here. Its ring holds only itself, which keeps a thousand of them small.
   */
  private static void host(String url, String cache, int valueBytes) {
    Properties properties = new Properties();
    properties.setProperty("herdless.self", url);
    new HerdlessEngine(properties).open(cache, new Origin(valueBytes, 0), 1 << 20, false, "HEAP");
  }

  private Workload workload(List<String> words) {
    return Objects.requireNonNull(workloads.get(words.get(1)), "The cache is not open");
  }
}
