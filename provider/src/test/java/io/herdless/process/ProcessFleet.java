package io.herdless.process;

import static io.herdless.testing.Callers.results;
import static io.herdless.testing.Waiting.await;

import io.herdless.PeerStatistics;
import io.herdless.PeerStatistics.State;
import io.herdless.launch.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * One test's node processes, on free loopback ports. Each node has a peers file of its own, which
 * stays with the logs and the journal under {@code target/process-tests}.
 */
final class ProcessFleet implements BeforeEachCallback, AfterEachCallback, AutoCloseable {
  /** For tests in which no node falls silent, so that a busy machine marks none down. */
  static final String PATIENT = "peer-timeout=20s";

  static final String NO_MIRROR = "hot-fraction=0";

  private final Map<Integer, String> urls = new HashMap<>();
  private final Map<Integer, NodeProcess> nodes = new TreeMap<>();
  private List<String> common = List.of();
  private List<String> classes;
  private Path folder;

  /** For a test's field, as an extension. */
  ProcessFleet() {}

  ProcessFleet(Path folder, List<String> classes) {
    this.folder = folder;
    this.classes = classes;
  }

  static List<String> keys(String prefix, int count) {
    return IntStream.range(0, count).mapToObj(i -> prefix + "-" + i).toList();
  }

  @Override
  public void beforeEach(ExtensionContext test) throws IOException {
    Path all = Files.createDirectories(Path.of("target", "process-tests").toAbsolutePath());
    folder = Files.createTempDirectory(all, test.getRequiredTestMethod().getName() + "-");
    journal().clear();
    classes = ClassArchive.options(Files.createDirectories(all.resolve("archive")));
  }

  @Override
  public void afterEach(ExtensionContext test) throws IOException {
    close();
    if (test.getExecutionException().isPresent()) {
      System.out.println("The nodes' logs are in " + folder);
    }
  }

  @Override
  public void close() throws IOException {
    for (NodeProcess node : nodes.values()) {
      node.kill();
    }
  }

  /** Starts nodes that list each other. Options are as in {@link NodeProcess}. */
  void start(int size, String... options) throws IOException {
    plan(size, options);
    for (int i = 0; i < size; i++) {
      launch(i);
    }
    running().forEach(NodeProcess::awaitReady);
  }

  /** Lists the nodes, and leaves launching each to the test. */
  void plan(int size, String... options) throws IOException {
    common = List.of(options);
    resize(size);
  }

  /** Lists this many nodes in each one's file. */
  void resize(int size) throws IOException {
    for (int i = 0; i < size; i++) {
      list(i, IntStream.range(0, size).mapToObj(this::url).toList());
    }
  }

  /** Replaces one node's peers file. */
  void list(int index, List<String> peers) throws IOException {
    Path draft = Files.write(folder.resolve("draft"), peers);
    Files.move(draft, peersFile(index), StandardCopyOption.ATOMIC_MOVE);
  }

  /** Starts or restarts a node's process, and does not wait for it. */
  NodeProcess launch(int index, String... overrides) throws IOException {
    List<String> options =
        new ArrayList<>(
            List.of(
                "self=" + url(index), "peers=file:" + peersFile(index), "refresh-interval=100ms"));
    options.addAll(common);
    options.addAll(List.of(overrides));
    return launch(index, options);
  }

  private NodeProcess launch(int index, List<String> options) throws IOException {
    List<String> all = new ArrayList<>(classes);
    all.addAll(options);
    NodeProcess node = new NodeProcess(all, journal(), logFile(index));
    nodes.put(index, node);
    return node;
  }

  NodeProcess launchWithNoProperties() throws IOException {
    return launch(0, List.of());
  }

  NodeProcess node(int index) {
    return nodes.get(index);
  }

  String url(int index) {
    return urls.computeIfAbsent(index, unused -> Ports.freeUrl());
  }

  Journal journal() {
    return new Journal(folder.resolve("journal"));
  }

  String log(int index) throws IOException {
    return Files.readString(logFile(index));
  }

  /** The nodes that are neither dead nor frozen. */
  List<NodeProcess> running() {
    return nodes.values().stream().filter(NodeProcess::isRunning).toList();
  }

  List<Future<Tally>> startOnAll(Function<NodeProcess, Future<Tally>> work) {
    return running().stream().map(work).toList();
  }

  /** Has all running nodes get all the keys, at the same time. */
  Tally read(List<String> keys) {
    return sum(startOnAll(node -> node.startReading(keys)));
  }

  static Tally sum(List<Future<Tally>> work) {
    return results(work).stream().reduce(Tally.NONE, Tally::plus);
  }

  long total(NodeProcess.Count count) {
    return running().stream().mapToLong(node -> node.count(count)).sum();
  }

  String keyOwnedBy(int index, String prefix) {
    return running().get(0).ownedBy(url(index), keys(prefix, 200)).get(0);
  }

  /** Waits until every node lists all the others and takes them to be up. */
  void awaitWhole() {
    for (NodeProcess node : nodes.values()) {
      await()
          .until(
              () -> node.peers(PeerStatistics::state),
              states ->
                  states.size() == nodes.size() - 1 && states.stream().allMatch(State.UP::equals));
    }
  }

  /** Takes every node through a fetch and a load, whose first time is slow, and forgets those. */
  void warmUp() throws IOException {
    read(keys("warm-up", 64));
    awaitWhole();
    journal().clear();
  }

  private Path logFile(int index) {
    return folder.resolve(index + ".log");
  }

  private Path peersFile(int index) {
    return folder.resolve(index + ".peers");
  }
}
