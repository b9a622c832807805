package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.launch.Processes;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.SpringApplicationAotProcessor;
import org.springframework.boot.SpringBootVersion;

/** An application in a process of its own, with other jars or another way of starting. */
class ProcessesTest {
  /** Jars of the other tests, which would only slow these down. */
  private static final String UNWANTED =
      ".*(caffeine|jcache|security|redis|lettuce|r2dbc|jdbc|Hikari|kotlin|tomcat|aspect|reactor).*";

  @TempDir Path folder;

  @Test
  void anApplicationThatWasProcessedAheadOfTimeFollowsItsPropertiesAtRunTime() throws IOException {
    Path sources = folder.resolve("sources");
    Path classes = folder.resolve("classes");
    String path = classPath(jar -> true);
    java(
        path,
        SpringApplicationAotProcessor.class.getName(),
        Standalone.class.getName(),
        "" + sources,
        "" + classes,
        "" + classes,
        "com.example",
        "shop");
    String withGenerated = classes + File.pathSeparator + path;
    List<String> javac =
        new ArrayList<>(List.of("-nowarn", "-proc:none", "-cp", withGenerated, "-d", "" + classes));
    try (Stream<Path> files = Files.walk(sources)) {
      files.filter(Files::isRegularFile).forEach(file -> javac.add("" + file));
    }
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, javac.toArray(String[]::new)))
        .isZero();
    String aot = "-Dspring.aot.enabled=true";

    assertThat(java(withGenerated, aot, Standalone.class.getName()))
        .contains("Herdless serves every cache", "runs 1 and 1, ahead of time true");
    assertThat(
            java(withGenerated, aot, Standalone.class.getName(), "--herdless.spring.caches=books"))
        .contains("Herdless serves the caches books\n", "runs 1 and 1, ahead of time true");
  }

  @Test
  @EnabledIf("hasExtraJars")
  void anOlderBootIsToldWhichIsNeeded() {
    String path =
        "target/old-boot/*"
            + File.pathSeparator
            + classPath(jar -> !jar.matches("spring-(boot.*|(beans|context|core)-\\d.*)"));

    assertThatThrownBy(() -> java(path, Standalone.class.getName()))
        .hasMessageContaining("needs Spring Boot 3.4 or later, and this is Boot 3.3.13");
  }

  @Test
  @EnabledIf("hasExtraJars")
  void theJCacheApiThatTheStarterBringsDoesNotTurnBootFromHazelcastsOwnManager()
      throws IOException {
    Files.writeString(
        folder.resolve("hazelcast.yaml"),
        """
        hazelcast:
          properties:
            hazelcast.phone.home.enabled: false
            hazelcast.socket.bind.any: false
          network:
            port: {port: 0}
            interfaces: {enabled: true, interfaces: [127.0.0.1]}
            join:
              multicast: {enabled: false}
              auto-detection: {enabled: false}
        """);
    String path = folder + File.pathSeparator + classPath(jar -> true) + File.pathSeparator;

    assertThat(java(path + "target/hazelcast/*", Standalone.class.getName()))
        .contains("runs 1 and 1", "by HazelcastCacheManager", "spring.cache.type=jcache");
    assertThatThrownBy(
            () -> java(path + "target/hazelcast/hazelcast.jar", Standalone.class.getName()))
        .as("with no other manager, it may well have been JCache")
        .hasMessageContainingAll("Hazelcast's JCache provider", "Set spring.cache.type");
  }

  /** The module that runs these tests under Boot 4 fetches none. */
  static boolean hasExtraJars() {
    return SpringBootVersion.getVersion().startsWith("3.");
  }

  private static String classPath(Predicate<String> jars) {
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
        .filter(
            entry -> {
              String name = new File(entry).getName();
              return !name.isEmpty() && !name.matches(UNWANTED) && jars.test(name);
            })
        .collect(Collectors.joining(File.pathSeparator));
  }

  private static String java(String classPath, String... arguments) throws IOException {
    return Processes.run(
        Processes.shortLivedJava(
            Stream.concat(Stream.of("-cp", classPath), Stream.of(arguments)).toList()),
        Duration.ofMinutes(2));
  }
}
