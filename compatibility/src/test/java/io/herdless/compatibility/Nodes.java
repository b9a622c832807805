package io.herdless.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.herdless.launch.Ports;
import io.herdless.launch.Processes;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A fleet of processes, each of which runs {@link com.example.released.Node} on some build. */
final class Nodes implements AutoCloseable {
  private final List<String> urls;
  private final List<String> properties;
  private final Map<Integer, Process> running = new TreeMap<>();
  private boolean plainClasses = true;

  /** Properties are given as {@code name=value}, without the prefix. */
  Nodes(int size, String... properties) {
    urls = Ports.freeUrls(size);
    this.properties = List.of(properties);
  }

  String url(int index) {
    return urls.get(index);
  }

  /** Starts the first nodes, one on each build, and waits until they have their caches. */
  Nodes start(Build... builds) throws IOException {
    for (Build build : builds) {
      plainClasses &= build.page("keys-and-codecs.md").contains("`Serializable` or not");
    }
    for (int i = 0; i < builds.length; i++) {
      launch(i, builds[i]);
    }
    running.keySet().forEach(index -> ask(index, "peers"));
    return this;
  }

  /** Closes a node, starts it on a build, and waits until all take each other to be up. */
  void restart(int index, Build build) throws IOException, InterruptedException {
    Process old = running.get(index);
    old.getOutputStream().close();
    assertThat(old.waitFor(2, MINUTES) && old.exitValue() == 0).as("closed cleanly").isTrue();
    launch(index, build);
    for (int node : running.keySet()) {
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> ask(node, "peers").stream().allMatch("UP"::equals));
    }
  }

  List<String> ask(int index, String command) {
    Process node = running.get(index);
    try {
      node.getOutputStream().write((command + "\n").getBytes(UTF_8));
      node.getOutputStream().flush();
      List<String> lines = new ArrayList<>();
      BufferedReader answers = node.inputReader(UTF_8);
      for (String line = answers.readLine(); !"".equals(line); line = answers.readLine()) {
        assertThat(line)
            .as("node %d lives on after '%s'; see %s", index, command, log(index))
            .isNotNull();
        lines.add(line);
      }
      return lines;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** What all the nodes answer, together. */
  List<String> askAll(String command) {
    return running.keySet().stream().flatMap(index -> ask(index, command).stream()).toList();
  }

  @Override
  public void close() {
    running.values().forEach(node -> node.destroyForcibly().onExit().join());
  }

  private void launch(int index, Build build) throws IOException {
    // A mirror would hide a failed handover, and a busy machine must not look like a dead peer.
    Stream<String> common =
        Stream.of(
            "self=" + url(index),
            "peers=" + String.join(",", urls),
            "hot-fraction=0",
            "peer-timeout=30s",
            "drain-timeout=1m");
    List<String> arguments = new ArrayList<>();
    Stream.concat(common, properties.stream())
        .forEach(property -> arguments.add("-Dherdless." + property));
    arguments.addAll(
        List.of(
            "-Dplain.classes=" + plainClasses,
            "-cp",
            Projects.withApplications(build.nodeClassPath()),
            com.example.released.Node.class.getName()));
    running.put(
        index,
        Processes.shortLivedJava(arguments)
            .redirectError(ProcessBuilder.Redirect.appendTo(log(index)))
            .start());
  }

  private File log(int index) {
    return Path.of("target", "node-" + URI.create(url(index)).getPort() + ".log")
        .toAbsolutePath()
        .toFile();
  }
}
