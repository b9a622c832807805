package io.herdless.testing;

import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Outside tools that a test needs. Where one is missing the test is skipped, or fails if the
 * environment has {@code REQUIRE_TOOLS=true}.
 */
public final class Tools {
  private Tools() {}

  /** Finds a program on the {@code PATH}, under the first of its names that is there. */
  public static Path program(String... names) {
    String[] directories =
        Objects.requireNonNullElse(System.getenv("PATH"), "").split(File.pathSeparator, -1);
    return Stream.of(names)
        .flatMap(name -> Stream.of(directories).map(directory -> Path.of(directory, name)))
        .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
        .findFirst()
        .orElseGet(() -> missing(String.join(" or ", names) + " is not on the PATH"));
  }

  /** Ends the test for lack of a tool. */
  @SuppressWarnings("TypeParameterUnusedInFormals") // It never returns.
  public static <T> T missing(String reason) {
    if (Boolean.parseBoolean(System.getenv("REQUIRE_TOOLS"))) {
      throw new AssertionError(reason + ", and REQUIRE_TOOLS is true");
    }
    return abort(reason);
  }
}
