package io.herdless.simulation;

import static io.herdless.simulation.Scenario.MILLI;
import static io.herdless.simulation.Scenario.SECOND;

import io.herdless.simulation.Ledger.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** What is done to the fleet while its callers work. */
final class Faults {
  private final Simulation simulation;
  private final EventLoop loop;
  private final Dice dice;
  private final Ledger ledger;

  /** The nodes that are being restarted or removed, which no second operator touches. */
  private final List<String> underMaintenance = new ArrayList<>();

  Faults(Simulation simulation) {
    this.simulation = simulation;
    loop = simulation.loop;
    dice = simulation.dice;
    ledger = simulation.ledger;
  }

  void plan() {
    List<Consumer<SimNode>> faults =
        List.of(
            node -> loseConnection(),
            this::partition,
            this::crash,
            this::pause,
            this::misconfigure,
            node -> grow(),
            this::shrink,
            node -> rollOut(node.version),
            node -> rollOut(node.version + "'"),
            this::closeCache);
    for (int i = 0; i < simulation.scenario.faults(); i++) {
      Consumer<SimNode> fault = dice.pick(faults);
      long offset = dice.chance(0.25) ? -dice.anyScale(SECOND) : dice.anyScale(6 * SECOND);
      simulation.plan(
          dice.pick(simulation.callers.bursts) + offset,
          () -> {
            List<SimNode> running = simulation.running();
            if (!running.isEmpty()) {
              fault.accept(dice.pick(running));
            }
          });
    }
  }

  private void loseConnection() {
    for (int i = dice.below(8); i >= 0; i--) {
      List<Network.Connection> open = simulation.network.connections();
      if (!open.isEmpty()) {
        Network.Connection victim = dice.pick(open);
        simulation.history.add(victim.client, "loses a connection to", victim.server);
        // A closing node does not wait for a successor that it has taken for dead.
        if (!underMaintenance.isEmpty()) {
          ledger.disturb(Kind.NETWORK);
        }
        victim.reset();
      }
      loop.sleep(dice.anyScale(100 * MILLI));
    }
  }

  private void partition(SimNode from) {
    SimNode to = dice.pick(simulation.running());
    simulation.history.add(from, "can no longer reach", to);
    simulation.network.cut(from.url, to.url);
    ledger.disturb(Kind.NETWORK);
    loop.sleep(dice.upTo(10 * SECOND));
    simulation.history.add(from, "can reach", to, "again");
    simulation.network.mend(from.url, to.url);
  }

  private void crash(SimNode node) {
    if (underMaintenance.contains(node.url)) {
      return;
    }
    boolean silently = dice.chance(0.5);
    simulation.history.add(node, silently ? "vanishes" : "is killed");
    ledger.disturb(Kind.LOSS);
    node.process.crashed = true;
    node.endedAt = loop.now();
    if (!silently) {
      simulation.network.reset(node);
    }
    if (dice.chance(0.5)) {
      loop.sleep(dice.anyScale(5 * SECOND));
      simulation.network.reset(node);
      start(node.url, node.version);
    }
  }

  private void pause(SimNode node) {
    long length = dice.chance(0.5) ? dice.anyScale(SECOND) : dice.upTo(10 * SECOND);
    simulation.history.add(node, "is paused for", length / MILLI, "ms");
    ledger.disturb(Kind.PAUSE);
    ledger.pauses.merge(node, length, Long::sum);
    node.process.pausedUntil = Math.max(node.process.pausedUntil, loop.now() + length);
    loop.sleep(length);
  }

  /** One node gets a list that no other has, and later the right one. */
  private void misconfigure(SimNode node) {
    List<String> wrong = new ArrayList<>(simulation.urls);
    wrong.remove(dice.pick(wrong));
    if (!wrong.isEmpty()) {
      ledger.disturb(Kind.DISCORD);
      tell(node, wrong);
      loop.sleep(dice.upTo(10 * SECOND));
      tell(node, simulation.urls);
    }
  }

  private void grow() {
    String url = simulation.newUrl();
    tellAll();
    loop.sleep(dice.anyScale(SECOND));
    start(url, simulation.nodes.get(simulation.nodes.size() - 1).version);
  }

  private void shrink(SimNode node) {
    if (simulation.running().size() > 1 && !underMaintenance.contains(node.url)) {
      underMaintenance.add(node.url);
      close(node);
      if (simulation.urls.size() > 1) {
        simulation.urls.remove(node.url);
        tellAll();
      }
    }
  }

  /** Restarts each node in turn. */
  private void rollOut(String version) {
    for (SimNode node : simulation.running()) {
      if (node.isRunning() && !underMaintenance.contains(node.url)) {
        if (!version.equals(node.version)) {
          ledger.disturb(Kind.DISCORD);
        }
        underMaintenance.add(node.url);
        close(node);
        loop.sleep(dice.anyScale(SECOND));
        start(node.url, version);
        underMaintenance.remove(node.url);
      }
    }
  }

  private void closeCache(SimNode node) {
    ledger.disturb(Kind.LOSS);
    ledger.disturb(Kind.DISCORD);
    simulation.runOn(node, () -> node.closeCache(dice.pick(SimNode.CACHES)));
  }

  private void start(String url, String version) {
    ledger.disturb(Kind.CHANGE);
    simulation.startNode(url, version);
  }

  /** A node that knows of no other has no successor, and nor have two that close together. */
  private void close(SimNode node) {
    boolean alone =
        underMaintenance.size() > 1
            || simulation.running().stream()
                .noneMatch(other -> other != node && node.cluster.find(other.url) != null);
    ledger.disturb(alone ? Kind.LOSS : Kind.CHANGE);
    simulation.runOn(node, node::close);
  }

  /** Each node learns of the new list in its own time. */
  private void tellAll() {
    for (SimNode node : simulation.running()) {
      simulation.plan(dice.anyScale(2 * SECOND), () -> tell(node, simulation.urls));
    }
  }

  private void tell(SimNode node, List<String> urls) {
    simulation.runOn(
        node,
        () -> {
          ledger.disturb(Kind.CHANGE);
          node.cluster.setPeers(urls);
        });
  }
}
