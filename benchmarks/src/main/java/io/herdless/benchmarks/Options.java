package io.herdless.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;

/** The {@code bench.*} properties, which {@code benchmarks/README.md} describes. */
record Options(
    List<String> only,
    Set<Kind> systems,
    int rounds,
    int millis,
    int warmUpMillis,
    int requests,
    int heldPercent,
    List<Path> traces,
    Optional<Path> baseline,
    List<String> herdlessFlags,
    List<String> hazelcastFlags,
    Path out,
    boolean brief) {

  static Options parse(Properties properties, Path defaultOut) {
    Map<String, String> given = new TreeMap<>();
    properties.stringPropertyNames().stream()
        .filter(name -> name.startsWith("bench."))
        .forEach(name -> given.put(name, properties.getProperty(name)));
    boolean brief = take(given, "brief", "false").equals("true");
    Set<Kind> systems = EnumSet.noneOf(Kind.class);
    for (String name :
        split(take(given, "systems", "herdless,hazelcast,go,caffeine,redis,postgresql"), ",")) {
      systems.add(
          Arrays.stream(Kind.values())
              .filter(kind -> kind != Kind.BASELINE && kind.name().equalsIgnoreCase(name))
              .findAny()
              .orElseThrow(
                  () ->
                      new IllegalArgumentException(
                          "bench.systems has '"
                              + name
                              + "'; choose from herdless, hazelcast, go, caffeine, redis and postgresql")));
    }
    var options =
        new Options(
            split(take(given, "only", ""), ","),
            systems,
            number(given, "rounds", brief ? "1" : "7", 1),
            number(given, "seconds", brief ? "0.1" : "2", 1000),
            number(given, "warmup", brief ? "0.05" : "12", 1000),
            number(given, "requests", brief ? "600" : "100000", 1),
            number(given, "held", "10", 1),
            split(take(given, "traces", ""), ",").stream().map(Path::of).toList(),
            Optional.of(take(given, "baseline", "")).filter(jar -> !jar.isEmpty()).map(Path::of),
            split(take(given, "herdless.flags", ""), " "),
            split(take(given, "hazelcast.flags", ""), " "),
            Path.of(take(given, "out", defaultOut.toString())).toAbsolutePath(),
            brief);
    if (!given.isEmpty()) {
      throw new IllegalArgumentException(
          "Unknown " + given.keySet() + "; see benchmarks/README.md");
    }
    options.traces.forEach(trace -> requireFile("traces", trace));
    options.baseline.ifPresent(jar -> requireFile("baseline", jar));
    return options;
  }

  private static void requireFile(String name, Path file) {
    if (!Files.isRegularFile(file)) {
      throw new IllegalArgumentException(
          "bench." + name + " names " + file + ", which is not a file");
    }
  }

  /** The rounds of a work that starts afresh in each. */
  int fewRounds() {
    return Math.max(1, rounds / 2);
  }

  /** Picks the real size, or the tiny one of a brief run. */
  int size(int full, int tiny) {
    return brief ? tiny : full;
  }

  private static String take(Map<String, String> given, String name, String fallback) {
    return Objects.requireNonNullElse(given.remove("bench." + name), fallback);
  }

  private static int number(Map<String, String> given, String name, String fallback, int scale) {
    String text = take(given, name, fallback);
    int number = text.matches("\\d*\\.?\\d+") ? (int) (Double.parseDouble(text) * scale) : 0;
    if (number < 1) {
      throw new IllegalArgumentException(
          "bench." + name + " is '" + text + "', but must be a positive number");
    }
    return number;
  }

  private static List<String> split(String text, String separator) {
    return Arrays.stream(text.split(separator))
        .map(String::strip)
        .filter(item -> !item.isEmpty())
        .toList();
  }
}
