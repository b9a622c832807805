package com.example.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.launch.Ports;
import io.herdless.launch.Processes;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Two processes of one application, with nothing set but who they are. */
class FleetTest {
  private final List<Process> processes = new ArrayList<>();

  @AfterEach
  void stop() {
    processes.forEach(process -> process.destroyForcibly().onExit().join());
  }

  @ParameterizedTest
  @EnumSource
  @Timeout(180)
  void eachValueAndEachCachedExceptionIsMadeOnceAndOutlivesItsNode(App.Kind kind) throws Exception {
    List<String> urls = Ports.freeUrls(2);
    for (String self : urls) {
      processes.add(
          Processes.shortLivedJava(
                  List.of(
                      "-cp",
                      Processes.classPathOf(Shop.class),
                      "-Dherdless.self=" + self,
                      "-Dherdless.peers=" + String.join(",", urls),
                      // A busy machine must not look like a dead peer.
                      "-Dherdless.peer-timeout=30s",
                      // With no mirror, only the drain can leave a node the other's entries.
                      "-Dherdless.hot-fraction=0",
                      FleetNode.class.getName(),
                      kind.name()))
              .redirectError(new File("target/fleet-" + kind + "-" + processes.size() + ".log"))
              .start());
    }
    for (Process process : processes) {
      assertThat(process.inputReader(UTF_8).readLine()).isEqualTo("ready");
    }

    assertThat(runsOf(processes)).isEqualTo(2 * FleetNode.KEYS);

    if (kind == App.Kind.GUICE) {
      // Guice stops only with its JVM.
      processes.get(0).toHandle().destroy();
    } else {
      processes.get(0).getOutputStream().close();
    }
    processes.get(0).waitFor();

    assertThat(runsOf(processes.subList(1, 2))).isZero();
  }

  private static int runsOf(List<Process> nodes) throws IOException {
    for (Process node : nodes) {
      node.getOutputStream().write('\n');
      node.getOutputStream().flush();
    }
    int runs = 0;
    for (Process node : nodes) {
      runs += Integer.parseInt(node.inputReader(UTF_8).readLine());
    }
    return runs;
  }
}
