package io.herdless.benchmarks;

import io.herdless.launch.Processes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** {@code node.go}, built against the groupcache on the GOPATH or in Debian's place for it. */
record GoProgram(Path binary, String version) {
  /** Gives nothing if Go or groupcache is missing, unless {@code REQUIRE_TOOLS} is true. */
  static Optional<GoProgram> build(Path directory) throws IOException {
    try {
      go("list", "github.com/golang/groupcache");
    } catch (IOException e) {
      if (Boolean.parseBoolean(System.getenv("REQUIRE_TOOLS"))) {
        throw new IOException("REQUIRE_TOOLS is true, but Go or its groupcache is missing", e);
      }
      System.out.println("Skipping Go groupcache: " + e.getMessage());
      return Optional.empty();
    }
    Path source = directory.resolve("node.go");
    try (InputStream text =
        Objects.requireNonNull(GoProgram.class.getResourceAsStream("/node.go"))) {
      Files.write(source, text.readAllBytes());
    }
    Path binary = directory.resolve("go-node");
    go("build", "-o", binary.toString(), source.toString());
    return Optional.of(new GoProgram(binary, go("env", "GOVERSION")));
  }

  private static String go(String... arguments) throws IOException {
    var go = new ProcessBuilder(Stream.concat(Stream.of("go"), Stream.of(arguments)).toList());
    go.environment().put("GO111MODULE", "off");
    go.environment().merge("GOPATH", "/usr/share/gocode", (own, debian) -> own + ":" + debian);
    return Processes.run(go, Duration.ofMinutes(5));
  }
}
