package io.herdless.benchmarks;

import io.herdless.launch.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/** A {@code redis-server} on loopback that saves nothing. */
record RedisServer(Process process, int port) {
  /** Empty if Redis is not among the systems, or is not installed and not required. */
  static Optional<RedisServer> start(Lab lab) throws IOException {
    if (!lab.has(Kind.REDIS)) {
      return Optional.empty();
    }
    int port = Ports.free();
    Path folder = lab.options.out();
    try {
      Process process =
          new ProcessBuilder(
                  "redis-server",
                  "--bind",
                  "127.0.0.1",
                  "--port",
                  Integer.toString(port),
                  "--save",
                  "")
              .directory(folder.toFile())
              .redirectErrorStream(true)
              .redirectOutput(
                  ProcessBuilder.Redirect.appendTo(folder.resolve("logs/redis.log").toFile()))
              .start();
      return Optional.of(new RedisServer(process, port));
    } catch (IOException notInstalled) {
      if (Boolean.parseBoolean(System.getenv("REQUIRE_TOOLS"))) {
        throw notInstalled;
      }
      return Optional.empty();
    }
  }

  void stop() {
    process.destroyForcibly().onExit().join();
  }
}
