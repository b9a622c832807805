package io.herdless.launch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A Spring Boot web application, running in a process of its own. */
public final class BootJar implements AutoCloseable {
  public static final Duration PATIENCE = Duration.ofMinutes(2);

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final int webPort = Ports.free();
  private final Path log;
  private final Process process;

  public BootJar(Path jar, Path directory, String... arguments) throws IOException {
    log = directory.resolve(webPort + ".log");
    List<String> command =
        new ArrayList<>(List.of("-Xmx256m", "-jar", jar.toString(), "--server.port=" + webPort));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = Processes.shortLivedJava(command);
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
  public CompletableFuture<String> get(String path) {
    URI uri = URI.create("http://127.0.0.1:" + webPort + path);
    return http.sendAsync(
            HttpRequest.newBuilder(uri).timeout(PATIENCE).build(), BodyHandlers.ofString())
        .thenApply(response -> response.statusCode() + " " + response.body());
  }

  public void awaitLog(String text) throws IOException, InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!log().contains(text) && deadline - System.nanoTime() > 0 && process.isAlive()) {
      Thread.sleep(50);
    }
    if (!log().contains(text)) {
      throw new IllegalStateException("'" + text + "' is not in the log: " + log());
    }
  }

  /** Sends SIGTERM. */
  public void terminate() {
    process.destroy();
  }

  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  public void awaitExit() {
    process.onExit().orTimeout(PATIENCE.toSeconds(), SECONDS).join();
  }

  public String log() throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  @Override
  public void close() throws IOException {
    kill();
    System.out.println(log());
  }
}
