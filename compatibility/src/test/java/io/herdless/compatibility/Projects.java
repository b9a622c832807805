package io.herdless.compatibility;

import io.herdless.launch.Processes;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Users' Maven projects, which know of Herdless only what {@code mvn install} leaves. */
final class Projects {
  static final Duration PATIENCE = Duration.ofMinutes(10);

  private static final String POM =
      """
      <project>
        <modelVersion>4.0.0</modelVersion>
        <groupId>com.example</groupId>
        <artifactId>%s</artifactId>
        <version>1</version>
        %s
      </project>
      """;

  private Projects() {}

  /** Returns the class path that Maven makes of each list of {@code group:artifact:version}. */
  static Map<List<String>, List<Path>> resolve(Build build, List<List<String>> projects) {
    try {
      Path root = Files.createTempDirectory(build.folder(), "projects");
      StringBuilder modules = new StringBuilder();
      for (int i = 0; i < projects.size(); i++) {
        String dependencies =
            projects.get(i).stream().map(Projects::dependency).collect(Collectors.joining());
        Files.writeString(
            Files.createDirectory(root.resolve("p" + i)).resolve("pom.xml"),
            POM.formatted("p" + i, "<dependencies>" + dependencies + "</dependencies>"));
        modules.append("<module>p").append(i).append("</module>");
      }
      Files.writeString(
          root.resolve("pom.xml"),
          POM.formatted("all", "<packaging>pom</packaging><modules>" + modules + "</modules>"));
      Processes.run(
          Processes.of(
                  List.of(
                      "mvn",
                      "--batch-mode",
                      "--quiet",
                      "-Dmaven.repo.local=" + build.repository(),
                      "-Dmdep.outputFile=jars",
                      "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:build-classpath"))
              .directory(root.toFile()),
          PATIENCE);
      Map<List<String>, List<Path>> classPaths = new HashMap<>();
      for (int i = 0; i < projects.size(); i++) {
        classPaths.put(projects.get(i), split(Files.readString(root.resolve("p" + i + "/jars"))));
      }
      return classPaths;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The applications' classes, and then these jars. */
  static String withApplications(List<Path> jars) {
    return Path.of("target/test-classes").toAbsolutePath() + File.pathSeparator + join(jars);
  }

  static String join(List<Path> jars) {
    return jars.stream().map(Path::toString).collect(Collectors.joining(File.pathSeparator));
  }

  private static List<Path> split(String classPath) {
    return Stream.of(classPath.strip().split(File.pathSeparator)).map(Path::of).toList();
  }

  private static String dependency(String coordinates) {
    return "<dependency><groupId>%s</groupId><artifactId>%s</artifactId><version>%s</version></dependency>"
        .formatted((Object[]) coordinates.split(":"));
  }
}
