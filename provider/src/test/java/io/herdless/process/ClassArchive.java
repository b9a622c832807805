package io.herdless.process;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;

/**
 * A class-data archive of all that a node loads, made once in a test run. These tests start some
 * fifty JVMs, and loading classes would be most of their work.
 */
final class ClassArchive {
  private static List<String> options;

  private ClassArchive() {}

  /** The JVM options that use the archive, the class path included. */
  static synchronized List<String> options(Path folder) throws IOException {
    if (options == null) {
      String classPath = "--class-path=" + classPathOfJars(folder);
      Path archive = folder.resolve("classes.jsa");
      Files.deleteIfExists(archive);
      try (ProcessFleet rehearsal = new ProcessFleet(folder, List.of(classPath))) {
        rehearsal.plan(2, ProcessFleet.PATIENT);
        rehearsal.launch(1);
        rehearsal.launch(0, "-XX:ArchiveClassesAtExit=" + archive).awaitReady();
        rehearsal.node(1).awaitReady();
        rehearsal.warmUp();
        rehearsal.node(0).terminate();
      }
      options = List.of(classPath, "-XX:SharedArchiveFile=" + archive);
    }
    return options;
  }

  /** An archive takes no class from a directory. */
  private static String classPathOfJars(Path folder) {
    List<String> jars = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      if (!entry.isEmpty() && Files.isDirectory(Path.of(entry))) {
        String jar = folder.resolve(jars.size() + ".jar").toString();
        ToolProvider tool = ToolProvider.findFirst("jar").orElseThrow();
        assertThat(tool.run(System.out, System.err, "cf0", jar, "-C", entry, ".")).isZero();
        jars.add(jar);
      } else if (!entry.isEmpty()) {
        jars.add(entry);
      }
    }
    return String.join(File.pathSeparator, jars);
  }
}
