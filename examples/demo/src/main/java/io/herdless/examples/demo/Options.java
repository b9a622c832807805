package io.herdless.examples.demo;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** The {@code -Ddemo.*} switches, which docs/demo.md describes. */
record Options(
    @Nullable Path keys,
    @Nullable String jdbc,
    @Nullable String query,
    @Nullable String user,
    @Nullable String password,
    List<Path> driver,
    @Nullable String count,
    boolean functions,
    boolean stay) {
  private static final String PREFIX = "demo.";
  private static final List<String> FOR_ANOTHER_DATABASE =
      List.of("demo.user", "demo.password", "demo.driver", "demo.count");
  private static final List<String> FOR_ANY_DATABASE =
      List.of("demo.keys", "demo.functions", "demo.stay", "demo.jdbc", "demo.query");

  static Options parse(Properties given) throws DemoException {
    String jdbc = given.getProperty("demo.jdbc");
    for (String name : given.stringPropertyNames()) {
      if (FOR_ANOTHER_DATABASE.contains(name)) {
        if (jdbc == null) {
          throw new DemoException("-D" + name + " needs -Ddemo.jdbc");
        }
      } else if (name.startsWith(PREFIX) && !FOR_ANY_DATABASE.contains(name)) {
        throw new DemoException(
            "-D%s is unknown. The switches are %s, %s"
                .formatted(
                    name,
                    String.join(", ", FOR_ANY_DATABASE),
                    String.join(", ", FOR_ANOTHER_DATABASE)));
      }
    }
    String keys = given.getProperty("demo.keys");
    List<Path> driver = new ArrayList<>();
    for (String jar : given.getProperty("demo.driver", "").split(File.pathSeparator, -1)) {
      if (!jar.isEmpty()) {
        driver.add(file("demo.driver", jar));
      }
    }
    return new Options(
        keys == null ? null : file("demo.keys", keys),
        jdbc,
        given.getProperty("demo.query"),
        given.getProperty("demo.user"),
        given.getProperty("demo.password"),
        driver,
        given.getProperty("demo.count"),
        isOn("demo.functions", given.getProperty("demo.functions", "false")),
        isOn("demo.stay", given.getProperty("demo.stay", "false")));
  }

  private static boolean isOn(String name, String value) throws DemoException {
    return switch (value) {
      case "", "true" -> true;
      case "false" -> false;
      default -> throw new DemoException("-D" + name + " is true or false, not '" + value + "'");
    };
  }

  private static Path file(String name, String value) throws DemoException {
    // Shells leave a tilde alone after -Dname=.
    String expanded =
        value.startsWith("~/") ? System.getProperty("user.home") + value.substring(1) : value;
    try {
      Path path = Path.of(expanded).toAbsolutePath();
      if (!Files.isReadable(path) || Files.isDirectory(path)) {
        throw new DemoException("-D" + name + ": " + path + " is not a file that can be read");
      }
      return path;
    } catch (InvalidPathException e) {
      throw new DemoException("-D" + name + " is not a path", e);
    }
  }
}
