package io.herdless.testing;

import io.herdless.launch.Processes;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Runs a check that needs JVM flags of its own. */
public final class ChildJvm {
  private ChildJvm() {}

  /** Requires the class's {@code main} to succeed, and returns all that the JVM printed. */
  public static String run(Class<?> main, String... flags) throws IOException {
    return run(main, List.of(), flags);
  }

  public static String run(Class<?> main, List<String> arguments, String... flags)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Processes.jdkTool("java"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(flags));
    command.add(main.getName());
    command.addAll(arguments);
    ProcessBuilder builder = Processes.of(command);
    builder.environment().keySet().removeIf(name -> name.matches(".*JAVA_.*OPTIONS"));
    return Processes.run(builder, Duration.ofMinutes(15));
  }
}
