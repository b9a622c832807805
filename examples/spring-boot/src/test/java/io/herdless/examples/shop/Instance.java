package io.herdless.examples.shop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.herdless.launch.Processes;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The fat jar, running in a process of its own. */
final class Instance implements AutoCloseable {
  static final Path JAR = Path.of(System.getProperty("shop.jar"));
  static final Duration PATIENCE = Duration.ofMinutes(2);

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final int webPort;
  private final Path log;
  private final Process process;

  Instance(Path directory, int webPort, String self, Database database) throws IOException {
    this.webPort = webPort;
    log = directory.resolve(webPort + ".log");
    ProcessBuilder builder =
        Processes.shortLivedJava(
            List.of(
                "-Xmx256m",
                "-jar",
                JAR.toString(),
                "--herdless.self=" + self,
                "--server.port=" + webPort,
                "--spring.datasource.url=" + database.url(),
                // Loads queue for it, so they need the pool to stay open, not just a connection.
                "--spring.datasource.hikari.maximum-pool-size=1"));
    // A busy machine must not look like a dead peer, or cut the drain short.
    builder.environment().put("HERDLESS_PEER_TIMEOUT", "30s");
    builder.environment().put("HERDLESS_DRAIN_TIMEOUT", "60s");
    process =
        builder
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
  }

  /** Completes with the status, a space and the body. */
  CompletableFuture<String> get(String path) {
    URI uri = URI.create("http://127.0.0.1:" + webPort + path);
    return http.sendAsync(
            HttpRequest.newBuilder(uri).timeout(PATIENCE).build(), BodyHandlers.ofString())
        .thenApply(response -> response.statusCode() + " " + response.body());
  }

  void awaitLog(String text) throws IOException {
    await().atMost(PATIENCE).until(() -> log().contains(text) || !process.isAlive());
    assertThat(log()).contains(text);
  }

  /** Sends SIGTERM. */
  void terminate() {
    process.destroy();
  }

  void awaitExit() throws InterruptedException {
    assertThat(process.waitFor(PATIENCE.toSeconds(), SECONDS)).as("has exited").isTrue();
  }

  String log() throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    System.out.println(log());
  }
}
