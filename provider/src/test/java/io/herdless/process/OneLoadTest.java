package io.herdless.process;

import static io.herdless.process.ProcessFleet.PATIENT;
import static io.herdless.process.ProcessFleet.keys;
import static io.herdless.process.ProcessFleet.sum;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;

class OneLoadTest {
  private static final int NODES = 3;
  private static final int THREADS = 64;

  @RegisterExtension final ProcessFleet fleet = new ProcessFleet();

  @Test
  void everyThreadOfThreeProcessesSharesOneLoadOfASlowKey() throws IOException {
    fleet.start(NODES, PATIENT);
    List<String> keys = keys(Origin.SLOW, 100);

    Tally tally =
        sum(fleet.startOnAll(node -> node.submit(app -> app.get(keys, THREADS, keys.size()))));

    assertThat(fleet.journal().faults()).isEmpty();
    assertThat(tally.right()).isEqualTo(NODES * THREADS * 100);
    assertThat(fleet.journal().loads()).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void aFailingLoadRunsOnceAndReachesEveryCaller() throws IOException {
    fleet.start(NODES, PATIENT);
    List<String> keys = keys(Origin.FAILING, 10);

    List<Future<Tally>> calls =
        fleet.startOnAll(node -> node.submit(app -> app.get(keys, THREADS, 1)));
    // A failure is not cached, so a caller that came after it would rightly load again.
    await().until(() -> fleet.total(CacheStatistics::loadsSaved) == NODES * THREADS - 10);
    fleet.running().forEach(NodeProcess::releaseLoads);

    assertThat(sum(calls).right()).isZero();
    assertThat(fleet.journal().loads()).containsExactlyInAnyOrderElementsOf(keys);
    assertThat(fleet.journal().faults())
        .hasSize(NODES * THREADS)
        .allSatisfy(
            fault ->
                assertThat(fault)
                    .startsWith(CacheLoaderException.class.getName())
                    .contains(IllegalStateException.class.getName(), Origin.FAILURE));
  }

  @Test
  void getAllOfColdKeysCallsEachOwnersLoaderOnce() throws IOException {
    fleet.start(NODES, PATIENT);
    List<String> keys = keys("key", 1000);

    assertThat(fleet.node(0).getAll(keys).right()).isEqualTo(1000);

    assertThat(fleet.journal().calls()).hasSizeLessThanOrEqualTo(NODES);
    assertThat(fleet.journal().loads()).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aNodeWithNoPropertiesOpensNoSocket() throws IOException {
    NodeProcess alone = fleet.launchWithNoProperties();
    NodeProcess listening = launchFleetOfOne();

    assertThat(alone.get("key").right()).isOne();
    assertThat(alone.getAll(keys("key", 10)).right()).isEqualTo(10);

    assertThat(networkSockets(alone)).isEmpty();
    assertThat(networkSockets(listening)).as("the same look at a node that listens").isNotEmpty();
  }

  private NodeProcess launchFleetOfOne() throws IOException {
    fleet.list(1, List.of(fleet.url(1)));
    NodeProcess node = fleet.launch(1);
    node.awaitReady();
    return node;
  }

  /** Leaves out Unix-domain sockets: the JDK keeps one as soon as it has read a file. */
  private static List<String> networkSockets(NodeProcess node) throws IOException {
    Path process = Path.of("/proc/" + node.pid());
    String unixSockets = Files.readString(process.resolve("net/unix"));
    List<String> sockets = new ArrayList<>();
    try (Stream<Path> descriptors = Files.list(process.resolve("fd"))) {
      for (Path descriptor : descriptors.toList()) {
        try {
          String target = Files.readSymbolicLink(descriptor).toString();
          if (target.startsWith("socket:")
              && !unixSockets.matches("(?s).* " + target.replaceAll("\\D", "") + "\\s.*")) {
            sockets.add(target);
          }
        } catch (NoSuchFileException closedMeanwhile) {
          // The JVM opens and closes files of its own.
        }
      }
    }
    return sockets;
  }
}
