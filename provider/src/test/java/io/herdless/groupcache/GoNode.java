package io.herdless.groupcache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.herdless.launch.Processes;
import io.herdless.testing.Freeze;
import io.herdless.testing.Tools;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** A process that runs src/test/go/node.go, on the real groupcache library. */
final class GoNode implements AutoCloseable {
  private static final int PATIENCE_SECONDS = 120;
  private static final String DEBIAN_GOPATH = "/usr/share/gocode";

  private static Path program;

  /** How a Go application gives its pool to the HTTP server. */
  enum Serving {
    DIRECTLY,
    THROUGH_MUX
  }

  final String url;
  private final Process process;
  private Freeze freeze;

  GoNode(Serving serving) {
    try {
      process =
          new ProcessBuilder(program().toString(), "-mux=" + (serving == Serving.THROUGH_MUX))
              .redirectError(Redirect.appendTo(program().resolveSibling("node.log").toFile()))
              .start();
      url = Objects.requireNonNull(process.inputReader().readLine(), "The Go node did not start");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void setPeers(List<String> peers, String secret) {
    control(
        "peers",
        peers.stream()
            .map(peer -> "&peer=" + escape(peer))
            .collect(joining("", "secret=" + escape(secret), "")));
  }

  /** Creates a group whose values are of a kind: text, bytes, protobuf or empty. */
  void create(String group, String kind) {
    control("create", "group=" + escape(group) + "&kind=" + kind);
  }

  byte[] get(String group, byte[] key) {
    String escaped = URLEncoder.encode(new String(key, ISO_8859_1), ISO_8859_1);
    return control("get", "group=" + escape(group) + "&key=" + escaped);
  }

  String get(String group, String key) {
    return new String(get(group, key.getBytes(UTF_8)), UTF_8);
  }

  /** Lets the group's slow loads end. */
  void release(String group) {
    control("release", "group=" + escape(group));
  }

  /** Each key whose load has begun here, as often as it has. */
  List<String> loaded(String group) {
    return lines(control("loaded", "group=" + escape(group)))
        .map(key -> URLDecoder.decode(key, UTF_8))
        .toList();
  }

  /** The owners of key-0, key-1 and so on. */
  List<String> owners(int count) {
    return lines(control("owners", "count=" + count)).toList();
  }

  /** Stops the process, whose sockets stay open. */
  void freeze() throws IOException {
    freeze = new Freeze(process.pid());
  }

  void thaw() throws IOException {
    if (freeze != null) {
      freeze.thaw();
      freeze = null;
    }
  }

  @Override
  public void close() {
    try {
      thaw();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      process.destroyForcibly().onExit().join();
    }
  }

  private byte[] control(String action, String form) {
    try {
      HttpURLConnection request =
          (HttpURLConnection)
              URI.create(url + "/control/" + action + "?" + form)
                  .toURL()
                  .openConnection(Proxy.NO_PROXY);
      request.setReadTimeout(PATIENCE_SECONDS * 1000);
      if (request.getResponseCode() != 200) {
        throw new IllegalStateException(new String(request.getErrorStream().readAllBytes(), UTF_8));
      }
      return request.getInputStream().readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static synchronized Path program() {
    if (program == null) {
      Path go = Tools.program("go");
      Path built = Path.of("target", "go", "node").toAbsolutePath();
      ProcessBuilder build =
          new ProcessBuilder(go.toString(), "build", "-o", built.toString(), "src/test/go/node.go");
      build
          .environment()
          .putAll(
              Map.of(
                  "GO111MODULE", "off",
                  "GOPROXY", "off",
                  "GOTOOLCHAIN", "local",
                  "GOFLAGS", "",
                  "GOPATH", goPath(),
                  "GOCACHE", built.resolveSibling("cache").toString()));
      run(build);
      program = built;
    }
    return program;
  }

  private static String goPath() {
    String own = Objects.requireNonNullElse(System.getenv("GOPATH"), "");
    return Stream.concat(Stream.of(own.split(File.pathSeparator, -1)), Stream.of(DEBIAN_GOPATH))
        .filter(root -> Files.isDirectory(Path.of(root, "src/github.com/golang/groupcache")))
        .findFirst()
        .orElseGet(() -> Tools.missing("groupcache is in neither GOPATH nor " + DEBIAN_GOPATH));
  }

  private static void run(ProcessBuilder command) {
    try {
      Processes.run(command, Duration.ofSeconds(PATIENCE_SECONDS));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Stream<String> lines(byte[] text) {
    return new String(text, UTF_8).lines();
  }

  private static String escape(String text) {
    return URLEncoder.encode(text, UTF_8);
  }
}
