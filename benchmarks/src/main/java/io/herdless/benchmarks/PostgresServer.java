package io.herdless.benchmarks;

import io.herdless.launch.Ports;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** A PostgreSQL server from Debian's package, on loopback, with its data in a temporary folder. */
record PostgresServer(Process shell, String jdbcUrl) {
  private static final Path VERSIONS = Path.of("/usr/lib/postgresql");
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  /**
   * The shell stops the server and removes the folder when its input ends, which the operating
   * system sees to however the harness dies.
   */
  private static final String SCRIPT =
      """
      set -e
      folder=$(mktemp -d -t herdless-postgresql.XXXXXX)
      server=
      trap 'set +e; [ -z "$server" ] || kill -QUIT "$server"; wait; rm -rf "$folder"' EXIT
      trap exit HUP INT TERM
      echo "$PASSWORD" >"$folder/password"
      "$PROGRAMS/initdb" -D "$folder/data" -U bench -A scram-sha-256 --pwfile "$folder/password" \\
        -E UTF8 --no-locale --no-sync
      "$PROGRAMS/postgres" -D "$folder/data" -h 127.0.0.1 -p "$PORT" -k '' &
      server=$!
      read -r never
      """;

  /** Returns once the server answers. Empty if PostgreSQL is not installed and not required. */
  static Optional<PostgresServer> start(Path log) throws IOException {
    Optional<Path> programs = programs();
    if (programs.isEmpty()) {
      if (Boolean.parseBoolean(System.getenv("REQUIRE_TOOLS"))) {
        throw new IOException("PostgreSQL is not in " + VERSIONS + "; install postgresql");
      }
      return Optional.empty();
    }
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      // PostgreSQL refuses to run as root.
      command.addAll(List.of("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"));
    }
    command.addAll(List.of("sh", "-c", SCRIPT));
    int port = Ports.free();
    String password = UUID.randomUUID().toString();
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(new File("/"))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder.environment().keySet().retainAll(List.of("PATH"));
    builder.environment().put("PROGRAMS", programs.get().toString());
    builder.environment().put("PORT", Integer.toString(port));
    builder.environment().put("PASSWORD", password);
    PostgresServer server =
        new PostgresServer(
            builder.start(),
            "jdbc:postgresql://127.0.0.1:"
                + port
                + "/postgres?user=bench&sslmode=disable&socketTimeout=60&password="
                + password);
    server.awaitAnswer(log);
    return Optional.of(server);
  }

  void stop() {
    try {
      shell.getOutputStream().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    shell.onExit().completeOnTimeout(shell, PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
    shell.descendants().forEach(ProcessHandle::destroyForcibly);
    shell.destroyForcibly().onExit().join();
  }

  private void awaitAnswer(Path log) throws IOException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      try {
        DriverManager.getConnection(jdbcUrl).close();
        return;
      } catch (SQLException notYet) {
        if (!shell.isAlive() || System.nanoTime() - deadline > 0) {
          stop();
          throw new IOException("PostgreSQL did not start; see " + log, notYet);
        }
        LockSupport.parkNanos(100_000_000);
      }
    }
  }

  /** The folder of the newest version's programs. */
  private static Optional<Path> programs() throws IOException {
    if (!Files.isDirectory(VERSIONS)) {
      return Optional.empty();
    }
    try (Stream<Path> versions = Files.list(VERSIONS)) {
      return versions
          .map(version -> version.resolve("bin"))
          .filter(programs -> Files.isExecutable(programs.resolve("postgres")))
          .max(Comparator.naturalOrder());
    }
  }
}
