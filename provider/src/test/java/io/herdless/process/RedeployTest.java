package io.herdless.process;

import static io.herdless.process.ProcessFleet.NO_MIRROR;
import static io.herdless.process.ProcessFleet.keys;
import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A warm fleet changes while every node reads, with no mirror to hide a lost entry. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "It needs POSIX signals")
@Tag("long")
class RedeployTest {
  private static final List<String> KEYS = keys("key", 2000);
  private static final Traffic TRAFFIC = Traffic.over("key", KEYS.size());

  /** A peek gets a quarter of this, which a busy machine must not use up. */
  private static final String PEER_TIMEOUT = System.getProperty("redeploy.peer-timeout", "20s");

  @RegisterExtension final ProcessFleet fleet = new ProcessFleet();

  @ParameterizedTest(name = "from {0} to {1} nodes")
  @CsvSource({"2, 3", "3, 6"})
  void growingReloadsAtMostOnePercent(int from, int to) throws IOException {
    startWarm(from);

    fleet.resize(to);
    List<Future<Boolean>> joining = new ArrayList<>();
    for (int i = from; i < to; i++) {
      joining.add(fleet.launch(i).startReaders(TRAFFIC, i));
    }
    results(joining);
    fleet.awaitWhole();

    assertThat(percentReloaded("Growing from " + from + " to " + to)).isLessThanOrEqualTo(1);
    for (int i = from; i < to; i++) {
      assertThat(fleet.node(i).count(CacheStatistics::handovers)).isPositive();
    }
  }

  @Test
  void restartingEveryNodeInTurnReloadsAtMostFivePercent() throws IOException {
    startWarm(3);

    for (int i = 0; i < 3; i++) {
      fleet.node(i).terminate();
      result(fleet.launch(i).startReaders(TRAFFIC, i));
    }
    fleet.awaitWhole();

    assertThat(percentReloaded("Restarting 3 nodes in turn")).isLessThanOrEqualTo(5);
  }

  private void startWarm(int size) throws IOException {
    fleet.start(size, NO_MIRROR, "peer-timeout=" + PEER_TIMEOUT);
    fleet.warmUp();
    assertThat(fleet.node(0).getAll(KEYS).right()).isEqualTo(KEYS.size());
    fleet.journal().clear();
    for (int i = 0; i < size; i++) {
      result(fleet.node(i).startReaders(TRAFFIC, i));
    }
  }

  /** Reads every key once more, so that an entry which the readers missed counts too. */
  private double percentReloaded(String change) {
    assertThat(result(fleet.node(0).startReading(KEYS)).right()).isEqualTo(KEYS.size());
    for (NodeProcess node : fleet.running()) {
      assertThat(node.stopReaders().right()).isPositive();
    }
    assertThat(fleet.journal().faults()).isEmpty();
    int reloads = fleet.journal().loads().size();
    double percent = 100.0 * reloads / KEYS.size();
    System.out.printf(
        "%s, peer-timeout %s: %d of %d keys loaded again (%.2f%%)%n",
        change, PEER_TIMEOUT, reloads, KEYS.size(), percent);
    return percent;
  }
}
