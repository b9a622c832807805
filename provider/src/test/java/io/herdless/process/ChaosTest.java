package io.herdless.process;

import static io.herdless.process.ProcessFleet.keys;
import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Waiting.await;
import static java.util.function.Function.identity;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Five processes read a moving window of keys while two of them at a time suffer a fault. The seed
 * fixes the faults, their victims and the pauses between them; the scheduler decides the rest.
 *
 * <p>No node is stopped before its readers have ended their calls, so a hang fails the run however
 * short it is. For ten minutes:
 *
 * <pre>
 * mvn -Dquick -pl provider -am test -Dtest=ChaosTest -Dsurefire.failIfNoSpecifiedTests=false \
 *     -Dchaos.seconds=600 -Dchaos.seed=1
 * </pre>
 *
 * The report is in {@code provider/target/surefire-reports/*ChaosTest-output.txt}.
 */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "It needs POSIX signals")
@Tag("long")
class ChaosTest {
  private static final long SEED = Long.parseLong(System.getProperty("chaos.seed", "1"));
  private static final Duration LENGTH =
      Duration.ofSeconds(Long.parseLong(System.getProperty("chaos.seconds", "9")));

  private static final int NODES = 5;
  private static final int FAULTS_AT_ONCE = 2;

  private enum Fault {
    KILL,
    FREEZE,
    RESTART,
    OTHER_PEER_LIST
  }

  private record Victim(int node, Fault fault) {}

  @RegisterExtension final ProcessFleet fleet = new ProcessFleet();

  private final Random random = new Random(SEED);
  private final Traffic traffic = Traffic.moving(Origin.QUERY, 1000, 200);
  private final Queue<Victim> victims = new ArrayDeque<>();
  private final Map<Fault, Integer> inflicted = new EnumMap<>(Fault.class);
  private Tally tally = Tally.NONE;
  private long start;

  @Test
  void noFaultGivesAWrongValueAnErrorOrAHang() throws Exception {
    // Freezes then fall on both sides of the timeout.
    fleet.start(NODES, "peer-timeout=1s");
    fleet.warmUp();
    for (NodeProcess node : fleet.running()) {
      result(node.startReaders(traffic, random.nextLong()));
    }

    start = System.nanoTime();
    do {
      for (Fault fault : shuffled(List.of(Fault.values()))) {
        inflict(fault);
        Thread.sleep(100 + random.nextInt(900));
        if (victims.size() == FAULTS_AT_ONCE) {
          heal(victims.remove());
        }
      }
      assertThat(fleet.journal().faults()).isEmpty();
    } while (elapsed().compareTo(LENGTH) < 0);
    while (!victims.isEmpty()) {
      heal(victims.remove());
    }

    fleet.awaitWhole();
    fleet.running().forEach(this::stopReaders);
    assertThat(fleet.journal().faults()).isEmpty();
    assertThat(tally.right()).isPositive();
    report();
    assertOneLoadAKeyAgain();
  }

  private void inflict(Fault fault) throws IOException {
    int index =
        shuffled(IntStream.range(0, NODES).boxed().toList()).stream()
            .filter(node -> victims.stream().noneMatch(victim -> victim.node() == node))
            .findFirst()
            .orElseThrow();
    NodeProcess node = fleet.node(index);
    node.awaitReady();
    System.out.printf("%7.1f s  %s node %d%n", elapsed().toMillis() / 1000.0, fault, index);
    switch (fault) {
      case KILL -> {
        stopReaders(node);
        node.kill();
      }
      case RESTART -> {
        stopReaders(node);
        node.terminate();
      }
      case FREEZE -> node.freeze();
      case OTHER_PEER_LIST -> {
        // It may even leave the node itself out.
        List<String> some = shuffled(allUrls()).subList(0, 1 + random.nextInt(NODES - 1));
        fleet.list(index, some);
        await().until(() -> node.ring().equals(some.stream().sorted().toList()));
      }
    }
    victims.add(new Victim(index, fault));
    inflicted.merge(fault, 1, Integer::sum);
  }

  private void heal(Victim victim) throws IOException {
    switch (victim.fault()) {
      case KILL, RESTART -> {
        // The next fault does not wait for it. Its next command does, and shows a failed start.
        var unused = fleet.launch(victim.node()).startReaders(traffic, random.nextLong());
      }
      case FREEZE -> fleet.node(victim.node()).thaw();
      case OTHER_PEER_LIST -> fleet.list(victim.node(), allUrls());
    }
  }

  private void stopReaders(NodeProcess node) {
    await().until(() -> node.call(Application::hasReaders));
    tally = tally.plus(node.stopReaders());
  }

  /** A starved node may be taken for down under so short a timeout, so this has several tries. */
  private void assertOneLoadAKeyAgain() {
    await()
        .untilAsserted(
            () -> {
              List<String> keys = keys("healed" + random.nextInt(), 200);
              fleet.read(keys);
              assertThat(fleet.journal().loads().stream().filter(keys::contains)).hasSize(200);
            });
    assertThat(fleet.journal().faults()).isEmpty();
  }

  private void report() {
    List<String> loads = fleet.journal().loads();
    Map<String, Long> byKey = loads.stream().collect(groupingBy(identity(), counting()));
    System.out.printf(
        "Chaos, seed %d, %d s, %s: %d values checked, none wrong, no error; the slowest call took"
            + " %d ms, its own node's freezes included%n",
        SEED, elapsed().toSeconds(), inflicted, tally.right(), tally.slowestMillis());
    System.out.printf(
        "%d loads of %d keys: %.3f a key; keys by their number of loads: %s%n",
        loads.size(),
        byKey.size(),
        (double) loads.size() / byKey.size(),
        byKey.values().stream().collect(groupingBy(identity(), TreeMap::new, counting())));
  }

  private List<String> allUrls() {
    return IntStream.range(0, NODES).mapToObj(fleet::url).toList();
  }

  private <T> List<T> shuffled(List<T> items) {
    List<T> copy = new ArrayList<>(items);
    Collections.shuffle(copy, random);
    return copy;
  }

  private Duration elapsed() {
    return Duration.ofNanos(System.nanoTime() - start);
  }
}
