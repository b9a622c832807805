package io.herdless.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.benchmarks.node.JavaNode;
import io.herdless.launch.Processes;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** A child process that obeys the commands of {@link JavaNode}. */
final class Node {
  private static final long ANSWER_MINUTES = 5;
  private static final String ENDED = "ended";

  private final Process process;
  private final Path log;
  private final PrintStream commands;
  private final BlockingQueue<String> answers = new LinkedBlockingQueue<>();

  Node(List<String> command, Path log) {
    this.log = log;
    try {
      process = Processes.of(command).redirectError(log.toFile()).start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    commands = new PrintStream(process.getOutputStream(), true, UTF_8);
    Thread reader =
        new Thread(
            () -> {
              try {
                process
                    .inputReader(UTF_8)
                    .lines()
                    .forEach(
                        line -> {
                          if (line.startsWith("=")) {
                            answers.add(line);
                          } else {
                            System.out.println(log.getFileName() + ": " + line);
                          }
                        });
              } finally {
                answers.add(ENDED);
              }
            });
    reader.setDaemon(true);
    reader.start();
  }

  Figures ask(Object... words) {
    send(words);
    return answer();
  }

  void send(Object... words) {
    commands.println(Arrays.stream(words).map(String::valueOf).collect(Collectors.joining(" ")));
  }

  Figures answer() {
    try {
      String line = answers.poll(ANSWER_MINUTES, TimeUnit.MINUTES);
      if (line == null || line.equals(ENDED)) {
        throw new IllegalStateException(
            "A node " + (line == null ? "is silent" : "has ended") + "; see " + log);
      }
      Figures figures = new Figures();
      Arrays.stream(line.split(" "))
          .skip(1)
          .map(pair -> pair.split("=", 2))
          .forEach(pair -> figures.with(pair[0], Double.parseDouble(pair[1])));
      return figures;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  long cpuNanos() {
    return process.info().totalCpuDuration().orElse(Duration.ZERO).toNanos();
  }

  /** A number from Linux's status file for the process, such as {@code Threads}. */
  long status(String field) {
    return Long.parseLong(
        Machine.field("/proc/" + process.pid() + "/status", field).replace(" kB", ""));
  }

  /** Tells the process to end, and kills it if it is slow to. */
  CompletableFuture<Process> stop() {
    commands.close();
    return process
        .onExit()
        .completeOnTimeout(process, 15, TimeUnit.SECONDS)
        .thenCompose(ended -> (ended.isAlive() ? ended.destroyForcibly() : ended).onExit());
  }
}
