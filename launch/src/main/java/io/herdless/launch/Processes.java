package io.herdless.launch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Child processes that take nothing from a real fleet, and that cannot hang their parent. */
public final class Processes {
  private static final List<String> SHORT_LIVED =
      List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData");

  private Processes() {}

  /** Leaves out the environment's Herdless settings, which would draw a node into a real fleet. */
  public static ProcessBuilder of(List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(new ArrayList<>(command));
    builder.environment().keySet().removeIf(name -> name.startsWith("HERDLESS_"));
    return builder;
  }

  /** A JVM like this one, whose run is over before the optimising compiler would pay for itself. */
  public static ProcessBuilder shortLivedJava(List<String> arguments) {
    ProcessBuilder builder = of(List.of(jdkTool("java")));
    builder.command().addAll(SHORT_LIVED);
    builder.command().addAll(arguments);
    return builder;
  }

  /** A program of the JDK that this JVM is from. */
  public static String jdkTool(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name).toString();
  }

  /** The class path that a class came from. Under Maven, the JVM's is Maven's own. */
  public static String classPathOf(Class<?> type) {
    return type.getClassLoader() instanceof URLClassLoader loader
        ? Stream.of(loader.getURLs())
            .map(url -> Path.of(URI.create(url.toString())).toString())
            .collect(Collectors.joining(File.pathSeparator))
        : System.getProperty("java.class.path");
  }

  /** Runs a program to its end, and returns all that it printed, or throws that if it failed. */
  public static String run(ProcessBuilder program, Duration patience) throws IOException {
    Path log = Files.createTempFile("herdless-child", ".log");
    try {
      Process process = program.redirectErrorStream(true).redirectOutput(log.toFile()).start();
      try {
        process.getOutputStream().close();
        boolean ended = process.waitFor(patience.toNanos(), NANOSECONDS);
        String output = new String(Files.readAllBytes(log), UTF_8).strip();
        if (!ended || process.exitValue() != 0) {
          throw new IOException(
              program.command().get(0) + (ended ? " failed: " : " did not end: ") + output);
        }
        return output;
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException(program.command().get(0) + " was interrupted");
      } finally {
        process.destroyForcibly().onExit().join();
      }
    } finally {
      Files.delete(log);
    }
  }
}
