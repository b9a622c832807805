package io.herdless.process;

import static io.herdless.process.ProcessFleet.NO_MIRROR;
import static io.herdless.process.ProcessFleet.PATIENT;
import static io.herdless.process.ProcessFleet.keys;
import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import io.herdless.PeerStatistics;
import io.herdless.PeerStatistics.State;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;

@DisabledOnOs(value = OS.WINDOWS, disabledReason = "It needs POSIX signals")
@Tag("long")
class OutageTest {
  /** The default. */
  private static final long PEER_TIMEOUT_MILLIS = 2000;

  @RegisterExtension final ProcessFleet fleet = new ProcessFleet();

  @Test
  void theRestLoadEachKeyOnceWhenOneOfFourIsKilled() throws IOException {
    fleet.start(4, PATIENT);
    fleet.warmUp();
    fleet.node(3).kill();

    Tally tally = readWithOneLoadEach(keys(Origin.QUERY, 200));

    assertThat(fleet.total(CacheStatistics::failovers)).isPositive();
    assertAllTakeToBeDown(fleet.url(3));
    System.out.printf("Killed node: the slowest get took %d ms%n", tally.slowestMillis());
  }

  @Test
  void aFrozenNodeIsWaitedForOnceAndUsedAgainWhenItThaws() throws IOException {
    fleet.start(4);
    fleet.warmUp();
    NodeProcess frozen = fleet.node(3);
    frozen.freeze();

    Tally first = readWithOneLoadEach(keys("first", 200));
    assertThat(first.slowestMillis()).isLessThan(10 * PEER_TIMEOUT_MILLIS);
    assertAllTakeToBeDown(fleet.url(3));

    // A get that asked the frozen node, and so waited for it, would count a peer error.
    long passedOver = fleet.total(CacheStatistics::peerErrors);
    Tally later = readWithOneLoadEach(keys("later", 200));
    assertThat(fleet.total(CacheStatistics::peerErrors)).isEqualTo(passedOver);

    long thawedAt = System.nanoTime();
    frozen.thaw();
    fleet.awaitWhole();
    long returnMillis = (System.nanoTime() - thawedAt) / 1_000_000;

    List<String> itsKeys = frozen.ownedBy(fleet.url(3), keys("thawed", 200));
    long loadsBefore = frozen.count(CacheStatistics::loads);
    fleet.read(itsKeys);
    assertThat(fleet.journal().faults()).isEmpty();
    assertThat(fleet.journal().loads())
        .filteredOn(key -> key.startsWith("thawed"))
        .containsExactlyInAnyOrderElementsOf(itsKeys);
    assertThat(frozen.count(CacheStatistics::loads) - loadsBefore)
        .isGreaterThanOrEqualTo(itsKeys.size());
    System.out.printf(
        "Frozen node, peer-timeout %d ms: the slowest get took %d ms, and later %d ms;"
            + " all used it again %d ms after SIGCONT%n",
        PEER_TIMEOUT_MILLIS, first.slowestMillis(), later.slowestMillis(), returnMillis);
  }

  @Test
  void aCallerThatIsFrozenInMidRequestBlamesNoPeer() throws Exception {
    fleet.start(2, NO_MIRROR);
    fleet.warmUp();
    NodeProcess caller = fleet.node(0);
    String owner = fleet.url(1);
    String key = fleet.keyOwnedBy(1, Origin.HELD);
    NodeProcess.OfPeer<String> lastError = peer -> peer.lastError().orElse("none");
    String errorBefore = caller.peer(owner, lastError);
    long failoversBefore = caller.count(CacheStatistics::failovers);

    Future<Tally> waiting = caller.startReading(List.of(key));
    await().until(() -> fleet.journal().loads().contains(key));
    result(caller.startReaders(Traffic.over("warm-up", 64), 1));
    caller.freeze();
    // The length of the pause is the fault under test.
    Thread.sleep(PEER_TIMEOUT_MILLIS * 3 / 2);
    caller.thaw();
    assertThat(caller.stopReaders().right()).isPositive();
    fleet.node(1).releaseLoads();

    assertThat(result(waiting).right()).isOne();
    assertThat(fleet.journal().faults()).isEmpty();
    assertThat(fleet.journal().loads()).containsOnlyOnce(key);
    assertThat(caller.peer(owner, lastError)).isEqualTo(errorBefore);
    assertThat(caller.count(CacheStatistics::failovers)).isEqualTo(failoversBefore);
  }

  private Tally readWithOneLoadEach(List<String> keys) throws IOException {
    fleet.journal().clear();
    Tally tally = fleet.read(keys);
    assertThat(fleet.journal().faults()).isEmpty();
    assertThat(tally.right()).isEqualTo(3L * keys.size());
    assertThat(fleet.journal().loads()).containsExactlyInAnyOrderElementsOf(keys);
    return tally;
  }

  private void assertAllTakeToBeDown(String url) {
    assertThat(fleet.running())
        .extracting(node -> node.peer(url, PeerStatistics::state))
        .containsOnly(State.DOWN);
  }
}
