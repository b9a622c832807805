package io.herdless.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import javax.tools.ToolProvider;

/** The engine with a fault put into its source. */
record Mutant(String fault, List<Edit> edits) {
  private static final Path SOURCES = Path.of("src/main/java/io/herdless/internal");

  /** Replaces text that stands exactly once in a file of the {@code internal} package. */
  record Edit(String file, String right, String wrong) {}

  static Mutant of(String fault, Edit... edits) {
    return new Mutant(fault, List.of(edits));
  }

  /** Compiles it in a folder, and gives what {@link Simulator#firstFailure} says of it. */
  String firstFailure(Path folder, long runs) throws IOException, ReflectiveOperationException {
    Path classes = Path.of(System.getProperty("unbundled.classes"));
    compile(folder, classes);
    URL[] path = {
      folder.toUri().toURL(),
      classes.toUri().toURL(),
      Simulator.class.getProtectionDomain().getCodeSource().getLocation()
    };
    try (URLClassLoader loader = new OwnClassesFirst(path)) {
      return (String)
          loader
              .loadClass(Simulator.class.getName())
              .getMethod("firstFailure", long.class, long.class)
              .invoke(null, 1, runs);
    }
  }

  @Override
  public String toString() {
    return fault;
  }

  private void compile(Path folder, Path classes) throws IOException {
    Set<String> files = new LinkedHashSet<>();
    for (Edit edit : edits) {
      Path original = SOURCES.resolve(edit.file + ".java");
      Path copy = folder.resolve(original.getFileName());
      String source = Files.readString(files.add(copy.toString()) ? original : copy);
      assertThat(source).as("%s, which has changed", edit.file).containsOnlyOnce(edit.right);
      Files.writeString(copy, source.replace(edit.right, edit.wrong));
    }
    String classPath = classes + File.pathSeparator + System.getProperty("java.class.path");
    List<String> arguments =
        new ArrayList<>(List.of("-proc:none", "-d", folder.toString(), "-cp", classPath));
    arguments.addAll(files);
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(null, null, errors, arguments.toArray(String[]::new));
    assertThat(status).as("%s", errors).isZero();
  }

  private static final class OwnClassesFirst extends URLClassLoader {
    OwnClassesFirst(URL[] path) {
      super(path, Mutant.class.getClassLoader());
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      if (!name.startsWith("io.herdless.")) {
        return super.loadClass(name, resolve);
      }
      synchronized (getClassLoadingLock(name)) {
        Class<?> loaded = findLoadedClass(name);
        return loaded != null ? loaded : findClass(name);
      }
    }
  }
}
