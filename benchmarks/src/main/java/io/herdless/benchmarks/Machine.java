package io.herdless.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What Linux tells of this machine, and the tools on it. */
final class Machine {
  private static final int FIRST_PORT = 12_000;
  private static final int PORTS = 18_000;

  private int nextPort = ThreadLocalRandom.current().nextInt(PORTS);

  /** Below the ephemeral range, so that no outgoing connection takes one before its node does. */
  List<String> freeUrls(String scheme, int count) {
    List<String> urls = new ArrayList<>();
    for (int tried = 0; urls.size() < count; tried++) {
      int port = FIRST_PORT + nextPort++ % PORTS;
      try (var socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        urls.add(scheme + "://127.0.0.1:" + socket.getLocalPort());
      } catch (IOException e) {
        if (tried > PORTS) {
          throw new UncheckedIOException("Too few loopback ports are free", e);
        }
      }
    }
    return urls;
  }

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

  static String jdkTool(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name).toString();
  }

  /** Runs a tool to its end, and returns what it printed. */
  static String run(ProcessBuilder tool) throws IOException {
    Process process = tool.redirectErrorStream(true).start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(tool.command() + " failed: " + output);
    }
    return output;
  }

  private static List<String> lines(String file) {
    try {
      return Files.readAllLines(Path.of(file));
    } catch (IOException e) {
      throw new UncheckedIOException("The benchmarks need Linux", e);
    }
  }
}
