package io.herdless.examples.demo;

import java.io.File;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The three node processes, which replay the trace together, in rounds. */
final class Fleet implements AutoCloseable {
  static final int SIZE = 3;

  /** Outgoing connections take their ports from above this range, so none can get there first. */
  private static final int FIRST_PORT = 10_000;

  private static final int LAST_PORT = 32_000;

  private final List<NodeProcess> nodes = new ArrayList<>();
  private final List<String> urls = new ArrayList<>();

  void start(List<Path> driver) throws IOException {
    String classPath =
        Stream.concat(ownClassPath(), driver.stream().map(Path::toString))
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
  void openConnected() throws DemoException, InterruptedException, IOException {
    int port = ThreadLocalRandom.current().nextInt(FIRST_PORT, LAST_PORT);
    for (; urls.size() < SIZE; port++) {
      if (isFree(port)) {
        urls.add("http://127.0.0.1:" + port);
      }
    }
    open(
        node -> {
          Properties properties = cacheProperties();
          properties.setProperty("herdless.self", urls.get(node));
          properties.setProperty("herdless.peers", String.join(",", urls));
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

  private static boolean isFree(int port) throws IOException {
    try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return socket.isBound();
    } catch (BindException inUse) {
      return false;
    }
  }

  /** Under Maven, the JVM's class path is Maven's own. */
  private static Stream<String> ownClassPath() {
    return Fleet.class.getClassLoader() instanceof URLClassLoader loader
        ? Stream.of(loader.getURLs()).map(url -> Path.of(URI.create(url.toString())).toString())
        : Stream.of(System.getProperty("java.class.path"));
  }
}
