package com.example.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.launch.Ports;
import io.herdless.launch.Processes;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A WAR whose node listens on a port is deployed, undeployed and deployed again. */
class TomcatTest {
  private static final String EVERY_WAR = "herdless-\\d|cache-api|protobuf-java|";

  /** The jars of each WAR, by how their names start. */
  private static final Map<String, String> WARS =
      Map.of(
          "plain", "nothing more",
          "cdi",
              "herdless-cdi|weld-(?!se)|weld-servlet|jakarta.(enterprise|inject|interceptor|el)|jboss-(logging|classfilewriter)",
          "guice", "herdless-guice|guice-7|guava|failureaccess|aopalliance|jakarta.inject",
          "spring", "herdless-spring-boot|spring-|micrometer-");

  @TempDir Path folder;

  @Test
  void eachDeploymentGetsThePortAndLeavesNoThread() throws Exception {
    List<Path> classPath =
        Stream.of(Processes.classPathOf(Shop.class).split(File.pathSeparator, -1))
            .map(Path::of)
            .toList();
    Path classes = Path.of("target/test-classes");
    for (String name : WARS.keySet()) {
      writeWar(name, classes, classPath);
    }
    Path deployer = Path.of(Deployer.class.getName().replace('.', '/') + ".class");
    Files.createDirectories(folder.resolve("main").resolve(deployer).getParent());
    Files.copy(classes.resolve(deployer), folder.resolve("main").resolve(deployer));
    String tomcat =
        classPath.stream()
            .filter(jar -> jar.getFileName().toString().startsWith("tomcat-"))
            .map(jar -> File.pathSeparator + jar)
            .collect(Collectors.joining());
    String self = Ports.freeUrl();
    List<String> arguments =
        new ArrayList<>(
            List.of(
                "-cp",
                folder.resolve("main") + tomcat,
                "-Dherdless.self=" + self,
                "-Dherdless.peers=" + self,
                Deployer.class.getName(),
                folder.toString()));
    arguments.addAll(WARS.keySet());

    String output = Processes.run(Processes.shortLivedJava(arguments), Duration.ofMinutes(3));

    for (String name : WARS.keySet()) {
      assertThat(output).contains(name + " 0 gave 1 and 1", name + " 1 gave 1 and 1");
    }
    assertThat(output)
        .contains("at the end its cache gave 1")
        .doesNotContain("started a thread named [herdless", "has left", "Illegal access");
    assertThat(output.lines().filter(line -> line.contains("listens on"))).hasSize(2 * WARS.size());
  }

  private void writeWar(String name, Path classes, List<Path> classPath) throws IOException {
    try (FileSystem war =
        FileSystems.newFileSystem(
            folder.resolve(name + ".war"), Map.of("create", "true", "noCompression", "true"))) {
      Path lib = Files.createDirectories(war.getPath("WEB-INF/lib"));
      Path own = Files.createDirectories(war.getPath("WEB-INF/classes/com/example/store"));
      try (Stream<Path> files = Files.list(classes.resolve("com/example/store"))) {
        for (Path file : files.toList()) {
          if (file.getFileName().toString().matches("(App|Shop|WebShop)\\b.*")) {
            Files.copy(file, own.resolve(file.getFileName().toString()));
          }
        }
      }
      for (Path entry : classPath) {
        Path jar = asJar(entry);
        if (jar.getFileName().toString().matches("(" + EVERY_WAR + WARS.get(name) + ").*\\.jar")) {
          Files.copy(jar, lib.resolve(jar.getFileName().toString()));
        }
      }
      if (name.equals("cdi")) {
        Files.writeString(war.getPath("WEB-INF/beans.xml"), "");
      }
      Files.writeString(
          war.getPath("WEB-INF/web.xml"),
          """
          <web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">
            <listener><listener-class>%s</listener-class></listener>
          </web-app>
          """
              .formatted(WebShop.class.getName()));
    }
  }

  /** Before the phase that packages them, Maven gives a module's folder of classes. */
  private Path asJar(Path entry) {
    if (!entry.endsWith("target/classes")) {
      return entry;
    }
    Path jar = folder.resolve("herdless-" + entry.getParent().getParent().getFileName() + ".jar");
    if (!Files.exists(jar)) {
      ToolProvider.findFirst("jar")
          .orElseThrow()
          .run(System.out, System.err, "cf", jar.toString(), "-C", entry.toString(), ".");
    }
    return jar;
  }
}
