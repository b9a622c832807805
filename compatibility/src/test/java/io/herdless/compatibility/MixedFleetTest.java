package io.herdless.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.example.released.Functions;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Processes of a release beside those of this build. */
@ParameterizedClass
@MethodSource("io.herdless.compatibility.Build#releases")
record MixedFleetTest(Build release) {
  @ParameterizedTest
  @CsvSource({"native, get", "native, getAll", "groupcache, get"})
  void everyKindOfKeyIsLoadedOnce(String protocol, String read) throws IOException {
    try (Nodes nodes = new Nodes(2, "protocol=" + protocol, "secret=s3cr3t")) {
      nodes.start(release, Build.CURRENT);

      assertThat(nodes.askAll(read)).as("wrong values").isEmpty();

      List<String> byOld = nodes.ask(0, "loaded");
      List<String> byNew = nodes.ask(1, "loaded");
      assertThat(byOld).isNotEmpty().doesNotContainAnyElementsOf(byNew);
      assertThat(byOld.size() + byNew.size()).isEqualTo(nodes.ask(0, "keys").size());
    }
  }

  /** Each node is the owner of some keys, and holds leases from both kinds of owner. */
  @Test
  void everyFunctionRunsOnce() throws IOException {
    boolean hasFunctions = release.page("guarantees.md").contains("get(key, function)");
    try (Nodes nodes = new Nodes(3)) {
      nodes.start(Build.CURRENT, release, hasFunctions ? Build.CURRENT : release);

      List<CompletableFuture<List<String>>> reads =
          IntStream.range(0, hasFunctions ? 3 : 1)
              .mapToObj(
                  i ->
                      CompletableFuture.supplyAsync(
                          () -> nodes.ask(i, "functions"), task -> new Thread(task).start()))
              .toList();

      List<String> values = reads.get(0).join();
      assertThat(reads).allSatisfy(read -> assertThat(read.join()).isEqualTo(values));
      for (int i = 0; i < Functions.KEYS; i++) {
        assertThat(values.get(i)).startsWith(i % 10 == 0 ? "null" : "key " + i + " from ");
      }
      assertThat(nodes.ask(0, "functions")).isEqualTo(values);
      assertThat(nodes.askAll("loaded")).doesNotHaveDuplicates().hasSize(Functions.KEYS * 9 / 10);
    }
  }

  @Test
  void aRollingUpgradeAndDowngradeLoseNoEntry() throws IOException, InterruptedException {
    try (Nodes nodes = new Nodes(3)) {
      nodes.start(release, release, release);
      assertThat(nodes.ask(0, "getAll")).as("wrong values").isEmpty();
      assertThat(nodes.askAll("loaded")).hasSameSizeAs(nodes.ask(0, "keys"));

      for (Build next : List.of(Build.CURRENT, release)) {
        for (int i = 0; i < 3; i++) {
          nodes.restart(i, next);

          assertThat(nodes.askAll("getAll")).as("wrong values").isEmpty();
          assertThat(nodes.askAll("loaded"))
              .as("loaded again with node %d on %s", i, next)
              .isEmpty();
        }
      }
    }
  }
}
