package io.herdless.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What Linux tells of this machine. */
final class Machine {
  private Machine() {}

  static String describe() {
    return "%s, %d cores, %d GiB, %s %s; load average at the start %.1f"
        .formatted(
            field("/proc/cpuinfo", "model name"),
            Runtime.getRuntime().availableProcessors(),
            Math.round(
                Long.parseLong(field("/proc/meminfo", "MemTotal").replace(" kB", "")) / 0x1p20),
            System.getProperty("os.name"),
            System.getProperty("os.version"),
            ManagementFactory.getOperatingSystemMXBean().getSystemLoadAverage());
  }

  /** The time of all cores since boot, and the part that a hypervisor gave to other machines. */
  record Ticks(long all, long stolen) {
    double percentStolenSince(Ticks earlier) {
      return 100.0 * (stolen - earlier.stolen) / Math.max(1, all - earlier.all);
    }
  }

  static Ticks ticks() {
    long[] columns =
        Stream.of(lines("/proc/stat").get(0).split(" +"))
            .skip(1)
            .limit(8)
            .mapToLong(Long::parseLong)
            .toArray();
    return new Ticks(LongStream.of(columns).sum(), columns[7]);
  }

  /** Counts the established connections to these loopback URLs. */
  static long connectionsTo(List<String> urls) {
    Set<String> ends =
        urls.stream()
            .map(url -> "0100007F:%04X".formatted(URI.create(url).getPort()))
            .collect(Collectors.toSet());
    return Stream.of("/proc/net/tcp", "/proc/net/tcp6")
        .filter(file -> Files.exists(Path.of(file)))
        .flatMap(file -> lines(file).stream().skip(1))
        .map(line -> line.strip().split(" +"))
        .filter(
            columns ->
                columns[3].equals("01")
                    && ends.contains(columns[2].substring(columns[2].length() - 13)))
        .count();
  }

  static String field(String file, String name) {
    return lines(file).stream()
        .filter(line -> line.startsWith(name))
        .map(line -> line.substring(line.indexOf(':') + 1).strip())
        .findFirst()
        .orElse("unknown");
  }

  private static List<String> lines(String file) {
    try {
      return Files.readAllLines(Path.of(file));
    } catch (IOException e) {
      throw new UncheckedIOException("The benchmarks need Linux", e);
    }
  }
}
