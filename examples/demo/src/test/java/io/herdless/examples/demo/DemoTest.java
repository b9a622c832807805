package io.herdless.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.launch.Processes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DemoTest {
  @TempDir Path folder;
  private Process demo;

  @AfterEach
  void stop() {
    demo.descendants().forEach(ProcessHandle::destroyForcibly);
    demo.destroyForcibly().onExit().join();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void loadsEachKeyOnceAndLeavesNoNodeBehindWhenKilled(boolean functions) throws Exception {
    List<String> keys = new ArrayList<>(List.of("'; DROP TABLE product; --", "?", "größe 🐑"));
    IntStream.range(0, 497).forEach(i -> keys.add("key-" + i % 197));
    Files.write(folder.resolve("my keys.txt"), keys);
    start("-Ddemo.keys=my keys.txt", "-Ddemo.stay", "-Ddemo.functions=" + functions);

    List<String> output =
        demo.inputReader(UTF_8).lines().takeWhile(line -> !line.contains("Ctrl-C")).toList();

    assertThat(output)
        .contains(
            "requests: 1500",
            "distinct keys: 200",
            "origin loads: 200",
            "with three unconnected caches: 600",
            "Every value was right. The database counted the loads.")
        .anyMatch(line -> line.matches("status page: http://127.0.0.1:\\d+/_herdless/status .*"));
    List<ProcessHandle> nodes = demo.children().toList();
    assertThat(nodes).hasSize(3);

    demo.destroyForcibly();
    for (ProcessHandle node : nodes) {
      // An orphan that no one has reaped counts as alive, but has no command any more.
      while (node.info().command().isPresent()) {
        Thread.sleep(10);
      }
    }
  }

  @Test
  void aWrongValueFailsTheRun() throws Exception {
    Files.write(folder.resolve("keys.txt"), List.of("one"));
    start("-Ddemo.keys=keys.txt", "-Ddemo.query=SELECT RANDOM_UUID() FROM product WHERE id = ?");

    assertThat(new String(demo.getInputStream().readAllBytes(), UTF_8))
        .contains("wrong value for key 'one'")
        .doesNotContain("origin loads");
    assertThat(demo.waitFor()).isEqualTo(1);
  }

  private void start(String... switches) throws IOException {
    List<String> command = new ArrayList<>(List.of(switches));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Demo.class.getName()));
    demo =
        Processes.shortLivedJava(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
  }
}
