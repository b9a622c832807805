package io.herdless.process;

import static io.herdless.testing.Callers.result;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import io.herdless.HerdlessCacheManager;
import io.herdless.PeerStatistics;
import io.herdless.launch.Processes;
import io.herdless.process.NodeMain.Answer;
import io.herdless.process.NodeMain.Command;
import io.herdless.process.NodeMain.Request;
import io.herdless.testing.Freeze;
import io.herdless.testing.TestFleet;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** A test's handle on one child JVM. */
final class NodeProcess {
  private static final int EXIT_ON_SIGTERM = 143;

  /** A node that buffers too much dies where a test sees it. */
  private static final List<String> FLAGS =
      List.of(
          "-XX:+ExitOnOutOfMemoryError",
          "-XX:+DisplayVMOutputToStderr",
          "-Xlog:disable",
          "-Xmx256m");

  interface Count extends ToLongFunction<CacheStatistics>, Serializable {}

  interface OfPeer<T> extends Function<PeerStatistics, T>, Serializable {}

  private final Process process;
  private final Path log;
  private final ObjectOutputStream requests;
  private final Map<Integer, CompletableFuture<Object>> open = new ConcurrentHashMap<>();
  private int nextId;
  private Freeze freeze;

  /** An option that starts with a dash is the JVM's. Any other is a property without its prefix. */
  NodeProcess(List<String> options, Journal journal, Path log) throws IOException {
    this.log = log;
    List<String> command = new ArrayList<>(FLAGS);
    options.forEach(
        option -> command.add(option.startsWith("-") ? option : "-Dherdless." + option));
    command.addAll(List.of(NodeMain.class.getName(), journal.file().toString()));
    process =
        Processes.shortLivedJava(command).redirectError(Redirect.appendTo(log.toFile())).start();
    requests = new ObjectOutputStream(process.getOutputStream());
    Thread listener = new Thread(this::listen, "node " + process.pid());
    listener.setDaemon(true);
    listener.start();
  }

  /** Starts a command in the node, as soon as its cache exists. */
  @SuppressWarnings("unchecked") // The answer is what this command returned.
  synchronized <T> Future<T> submit(Command<T> command) {
    CompletableFuture<Object> answer = new CompletableFuture<>();
    open.put(nextId, answer);
    try {
      requests.writeObject(new Request(nextId++, command));
      requests.reset();
      requests.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(ended(), e);
    }
    return (Future<T>) answer;
  }

  <T> T call(Command<T> command) {
    return result(submit(command));
  }

  void awaitReady() {
    call(application -> true);
  }

  /** Gets each key about once, from several threads. */
  Future<Tally> startReading(List<String> keys) {
    int threads = Math.min(keys.size(), 8);
    int each = (keys.size() + threads - 1) / threads;
    return submit(application -> application.get(keys, threads, each));
  }

  Tally get(String key) {
    return result(startReading(List.of(key)));
  }

  Tally getAll(List<String> keys) {
    return call(application -> application.getAll(keys));
  }

  Future<Boolean> startReaders(Traffic traffic, long seed) {
    return submit(
        application -> {
          application.startReaders(traffic, seed);
          return true;
        });
  }

  Tally stopReaders() {
    return call(Application::stopReaders);
  }

  void releaseLoads() {
    call(
        application -> {
          application.origin.release();
          return true;
        });
  }

  long count(Count count) {
    return call(application -> count.applyAsLong(TestFleet.statistics(application.cache)));
  }

  List<String> ring() {
    return call(application -> manager(application).getPeers());
  }

  /** Something of each peer, in the order of their URLs. */
  <T> List<T> peers(OfPeer<T> property) {
    return call(
        application -> manager(application).peerStatistics().stream().map(property).toList());
  }

  <T> T peer(String url, OfPeer<T> property) {
    return call(
        application ->
            manager(application).peerStatistics().stream()
                .filter(peer -> peer.url().equals(url))
                .map(property)
                .findFirst()
                .orElseThrow());
  }

  /** Those of the keys that this node takes the URL to own. */
  List<String> ownedBy(String url, List<String> keys) {
    return call(
        application ->
            keys.stream()
                .filter(key -> TestFleet.ownerOf(key, application.cache).equals(url))
                .toList());
  }

  long pid() {
    return process.pid();
  }

  boolean isRunning() {
    return process.isAlive() && freeze == null;
  }

  void freeze() throws IOException {
    freeze = new Freeze(pid());
  }

  void thaw() throws IOException {
    freeze.thaw();
    freeze = null;
  }

  /** SIGTERM, after which the node's shutdown hook closes its manager. */
  void terminate() {
    // Process.destroy would also close the node's input, which halts it.
    process.toHandle().destroy();
    assertThat(result(process.onExit()).exitValue()).isEqualTo(EXIT_ON_SIGTERM);
  }

  /** SIGKILL. */
  void kill() throws IOException {
    if (freeze != null) {
      thaw();
    }
    process.destroyForcibly().onExit().join();
  }

  private static HerdlessCacheManager manager(Application application) {
    return application.cache.getCacheManager().unwrap(HerdlessCacheManager.class);
  }

  private void listen() {
    try (ObjectInputStream answers = new ObjectInputStream(process.getInputStream())) {
      while (true) {
        Answer answer = (Answer) answers.readObject();
        CompletableFuture<Object> call = open.remove(answer.id());
        if (answer.thrown() == null) {
          call.complete(answer.result());
        } else {
          call.completeExceptionally(answer.thrown());
        }
      }
    } catch (IOException | ClassNotFoundException e) {
      open.values().forEach(call -> call.completeExceptionally(new AssertionError(ended(), e)));
    }
  }

  private String ended() {
    return "The node has ended; see " + log;
  }
}
