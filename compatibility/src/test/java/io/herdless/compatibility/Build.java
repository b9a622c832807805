package io.herdless.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * A build of Herdless, which {@code .ci/check-compatibility} has installed in a Maven repository of
 * its own.
 */
record Build(String name, Path folder) {
  private static final Path ALL = Path.of(System.getProperty("compatibility.builds"));

  static final Build CURRENT = new Build("current", ALL.resolve("current"));

  private static final Map<Build, List<Path>> NODE_CLASS_PATHS = new ConcurrentHashMap<>();

  static Stream<Build> releases() throws IOException {
    return Files.readAllLines(Path.of("releases.txt")).stream()
        .map(commit -> new Build(commit, ALL.resolve(commit)));
  }

  Path repository() {
    return folder.resolve("repository");
  }

  /** A page of its manual. */
  String page(String file) throws IOException {
    Path source = equals(CURRENT) ? Path.of("..") : folder.resolve("source");
    return Files.readString(source.resolve("docs").resolve(file));
  }

  String version() {
    File[] versions =
        repository().resolve("io/herdless/herdless").toFile().listFiles(File::isDirectory);
    assertThat(versions).hasSize(1);
    return versions[0].getName();
  }

  String coordinates() {
    return "io.herdless:herdless:" + version();
  }

  Path artifact(String ending) {
    return repository()
        .resolve("io/herdless/herdless/" + version() + "/herdless-" + version() + ending);
  }

  /** What {@link com.example.released.Node} needs, as Maven resolves it with this build. */
  List<Path> nodeClassPath() {
    return NODE_CLASS_PATHS.computeIfAbsent(
        this,
        unused -> {
          List<String> dependencies =
              List.of(
                  coordinates(),
                  "io.micrometer:micrometer-core:" + System.getProperty("micrometer.version"),
                  "org.springframework:spring-context:" + System.getProperty("spring.version"));
          return Projects.resolve(this, List.of(dependencies)).get(dependencies);
        });
  }

  @Override
  public String toString() {
    return name;
  }
}
