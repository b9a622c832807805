package io.herdless.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a check that needs JVM flags of its own. */
public final class ChildJvm {
  private ChildJvm() {}

  /** Requires the class's {@code main} to succeed, and returns all that the JVM printed. */
  public static String run(Class<?> main, String... flags)
      throws IOException, InterruptedException {
    return run(main, List.of(), flags);
  }

  public static String run(Class<?> main, List<String> arguments, String... flags)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of(flags));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(arguments);
    Path log = Files.createTempFile("herdless-child", ".log");
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
    builder.environment().keySet().removeIf(name -> name.matches(".*JAVA_.*OPTIONS"));
    Process process = builder.start();
    try {
      boolean ended = process.waitFor(15, MINUTES);
      String output = new String(Files.readAllBytes(log), UTF_8);
      assertThat(ended && process.exitValue() == 0).withFailMessage("Failed: %s", output).isTrue();
      return output;
    } finally {
      process.destroyForcibly().waitFor();
      Files.delete(log);
    }
  }
}
