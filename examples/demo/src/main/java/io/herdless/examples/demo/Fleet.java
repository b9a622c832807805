package io.herdless.examples.demo;

import io.herdless.launch.Ports;
import io.herdless.launch.Processes;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The three node processes, which replay the trace together, in rounds. */
final class Fleet implements AutoCloseable {
  static final int SIZE = 3;

  private final List<NodeProcess> nodes = new ArrayList<>();
  private final List<String> urls = new ArrayList<>();

  void start(List<Path> driver) throws IOException {
    String classPath =
        Stream.concat(
                Stream.of(Processes.classPathOf(Fleet.class)), driver.stream().map(Path::toString))
            .collect(Collectors.joining(File.pathSeparator));
    for (int i = 1; i <= SIZE; i++) {
      nodes.add(new NodeProcess(i, classPath));
    }
  }

  void assign(Job job) throws DemoException, InterruptedException {
    for (NodeProcess node : nodes) {
      node.send(job);
    }
  }

  /** Gives each node an empty cache that knows of no other. */
  void openUnconnected() throws DemoException, InterruptedException {
    open(node -> cacheProperties());
  }

  /** Gives each node an empty cache, and the addresses of all three. */
  void openConnected(boolean stay) throws DemoException, InterruptedException {
    urls.addAll(Ports.freeUrls(SIZE));
    open(
        node -> {
          Properties properties = cacheProperties();
          properties.setProperty("herdless.self", urls.get(node));
          properties.setProperty("herdless.peers", String.join(",", urls));
          properties.setProperty(Node.STAY, String.valueOf(stay));
          properties.setProperty("herdless.status.show-keys", String.valueOf(stay));
          // Four busy JVMs share this machine, and a node that is only starved is not down.
          properties.setProperty("herdless.peer-timeout", "20s");
          return properties;
        });
  }

  /** Has every node request the whole trace, and returns the queries that their loaders ran. */
  long replay(Progress progress) throws DemoException, InterruptedException {
    for (NodeProcess node : nodes) {
      node.go();
    }
    for (NodeProcess node : nodes) {
      node.await(() -> progress.show(nodes.stream().mapToLong(NodeProcess::requests).sum()));
    }
    progress.finish();
    long queries = 0;
    for (NodeProcess node : nodes) {
      queries += node.endRound();
    }
    return queries;
  }

  String url(int node) {
    return urls.get(node);
  }

  long pid(int node) {
    return nodes.get(node).pid();
  }

  void awaitExit() throws InterruptedException {
    for (NodeProcess node : nodes) {
      node.awaitExit();
    }
  }

  @Override
  public void close() {
    nodes.forEach(NodeProcess::close);
  }

  private void open(IntFunction<Properties> properties) throws DemoException, InterruptedException {
    for (int i = 0; i < SIZE; i++) {
      nodes.get(i).send(properties.apply(i));
    }
    for (NodeProcess node : nodes) {
      node.await(() -> {});
    }
  }

  /** In both rounds a cache has room for a large trace, and remembers keys that have no row. */
  private static Properties cacheProperties() {
    Properties properties = new Properties();
    properties.setProperty("herdless.max-bytes", "256MiB");
    properties.setProperty("herdless.remember-absent", "true");
    return properties;
  }
}
