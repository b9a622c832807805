package io.herdless.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

@EnabledOnOs(OS.LINUX)
class BenchmarksTest {
  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path out;

  @Test
  @EnabledIfSystemProperty(named = "smoke", matches = "true", disabledReason = ".ci/run runs it")
  void everyWorkRunsAndLeavesNoProcess() throws Exception {
    Path trace = out.resolve("trace.xz");
    try (var file =
        new PrintStream(
            new XZOutputStream(Files.newOutputStream(trace), new LZMA2Options(0)), false, UTF_8)) {
      IntStream.range(0, 600).forEach(i -> file.println("page " + i * i % 601));
    }

    Main.run(options("bench.traces", trace.toString()));

    String results = Files.readString(out.resolve("results.md"));
    assertThat(results)
        .contains(
            "## Remote gets, 32 threads",
            "## Remote gets, 1 thread",
            "## Local hit",
            "## Local hit while loading",
            "## getAll",
            "## 1 MiB values",
            "## Zipf, lru",
            "## trace.xz, heap",
            "## A fleet of 2 just started",
            "## The first getAll",
            "## Nodes 1 ms apart",
            "## A working set that fits",
            "## A bean by value",
            "## Misses through a function",
            "## @Cacheable",
            "## A hit on 20 entities",
            "| Herdless from the mirror |",
            "| Herdless by reference |",
            "| Hazelcast near cache, BINARY |",
            "| The query on H2 |",
            "## A hit on a Page of 20",
            "## A hit on 20 DTOs",
            "## A hit on a Jackson tree of 20",
            "## Encoding 20 entities",
            "| bytes a row | Herdless, against the budget |",
            "| bytes a row | Herdless, live heap |",
            "## Off-heap",
            "| with mutual TLS |",
            "## A fleet node at rest",
            "| 10 times the bulk |",
            "| Hazelcast IMap |",
            "| Hazelcast JCache |",
            "| Caffeine by value, bounded |",
            "| connections, 32 threads |")
        .doesNotContain("NaN");
    assertThat(results.contains("| Go groupcache |"))
        .isEqualTo(Files.exists(out.resolve("go-node")));
    assertThat(results.contains("| The query on PostgreSQL |"))
        .isEqualTo(Files.exists(out.resolve("logs/postgresql.log")));
    var chart =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(out.resolve("results.svg").toFile());
    assertThat(chart.getElementsByTagName("g").getLength()).isGreaterThan(10);
    assertThat(ProcessHandle.current().descendants()).isEmpty();
  }

  @Test
  void postgresqlEndsAndLeavesNoFiles() throws Exception {
    Optional<PostgresServer> started = PostgresServer.start(out.resolve("postgresql.log"));
    assumeTrue(started.isPresent(), "PostgreSQL is not installed");
    PostgresServer server = started.orElseThrow();
    Path data;
    try (Connection connection = DriverManager.getConnection(server.jdbcUrl());
        Statement sql = connection.createStatement();
        ResultSet settings =
            sql.executeQuery(
                "select current_setting('data_directory'), current_setting('listen_addresses')")) {
      assertThat(settings.next()).isTrue();
      data = Path.of(settings.getString(1));
      assertThat(settings.getString(2)).isEqualTo("127.0.0.1");
      assertThat(Files.getOwner(data).getName()).isNotEqualTo("root");
    } finally {
      server.stop();
    }

    assertThat(data.getParent()).doesNotExist();
    assertThatThrownBy(() -> DriverManager.getConnection(server.jdbcUrl()).close())
        .isInstanceOf(SQLException.class);
  }

  @Test
  void ratiosArePairedByRoundAndJudgedInTheFiguresDirection() throws IOException {
    Rounds rounds = new Rounds(List.of());
    for (double[] round : new double[][] {{10, 5}, {30, 10}, {80, 20}}) {
      rounds.add("Herdless", new Figures().with("x", round[0]));
      rounds.add("Peer", new Figures().with("x", round[1]));
    }
    Report report = new Report();
    report.more(rounds, "x", Target.atLeast(3, "Peer"));
    report.less(rounds, "x", Target.aheadOf("Peer"));
    report.write(out);

    assertThat(Files.readString(out.resolve("results.md")))
        .contains(
            "| 3 (2 to 4) | at least 3 | met |", "| 0.33 (0.25 to 0.50) | above 1 | **missed** |");
  }

  @Test
  void mistakenOptionsAreNamed() {
    assertThatThrownBy(() -> options("bench.round", "3")).hasMessageContaining("bench.round");
    assertThatThrownBy(() -> options("bench.rounds", "0")).hasMessageContaining("positive");
    assertThatThrownBy(() -> options("bench.systems", "memcached"))
        .hasMessageContaining("memcached");
    assertThatThrownBy(() -> Main.run(options("bench.only", "remote")))
        .hasMessageContaining("remote32");
  }

  private Options options(String name, String value) {
    Properties properties = new Properties();
    properties.setProperty("bench.brief", "true");
    properties.setProperty(name, value);
    return Options.parse(properties, out);
  }
}
