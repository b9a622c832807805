package io.herdless.simulation;

import static io.herdless.simulation.Scenario.MILLI;
import static io.herdless.simulation.Scenario.SECOND;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;

/**
 * One run of a fleet, with its callers and its faults, all of which follow from a seed. The miss
 * engine, the stores, the ring, membership, handover, the drain and the answering side of the
 * protocol are the real ones. Time, threads and the network are not.
 */
final class Simulation {
  private static final long LONGEST_RUN = 180 * SECOND;
  private static final long LOOK_INTERVAL = 500 * MILLI;

  final Dice dice;
  final Scenario scenario;
  final EventLoop loop;
  final History history;
  final Ledger ledger;
  final Network network;
  final UserCode userCode;
  final Callers callers;

  /** Every life of every node. */
  final List<SimNode> nodes = new ArrayList<>();

  /** The list of peers, as the operator has it. */
  final List<String> urls = new ArrayList<>();

  private final List<String> violations = new ArrayList<>();
  private int urlsMade;
  private int plansLeft;

  Simulation(long seed, Executor threads, boolean withHistory) {
    dice = new Dice(seed);
    scenario = Scenario.draw(dice);
    loop = new EventLoop(dice, threads);
    history = new History(loop, withHistory);
    ledger = new Ledger(loop);
    network = new Network(this);
    userCode = new UserCode(this);
    callers = new Callers(this);
  }

  /** Returns the promises that were broken. */
  List<String> run() {
    history.add("fleet", scenario);
    plan(0, this::begin);
    loop.after(LOOK_INTERVAL, loop.world, this::endIfQuiet);
    Throwable thrown = loop.run();
    if (thrown != null) {
      violations.add("a task threw " + thrown + " at " + List.of(thrown.getStackTrace()));
    }
    return violations;
  }

  void require(boolean condition, String violation) {
    if (!condition && !loop.isOver()) {
      violations.add(violation);
    }
  }

  List<SimNode> running() {
    return nodes.stream().filter(SimNode::isRunning).toList();
  }

  String newUrl() {
    String url = "http://n" + urlsMade++ + ":1";
    urls.add(url);
    return url;
  }

  /** Does something after a delay, outside any node. The run does not end before that has. */
  void plan(long delay, Runnable action) {
    plansLeft++;
    loop.after(
        delay,
        loop.world,
        () -> {
          action.run();
          plansLeft--;
        });
  }

  /** Starts a thread on a node. */
  void start(SimNode node, Runnable task) {
    plan(0, () -> runOn(node, task));
  }

  /** Runs a task on a node, and waits until it has ended or the node has crashed. */
  void runOn(SimNode node, Runnable task) {
    Thread waiter = Thread.currentThread();
    boolean[] done = {false};
    loop.after(
        0,
        node.process,
        () -> {
          task.run();
          done[0] = true;
          loop.unpark(waiter);
        });
    while (!done[0] && !node.process.crashed) {
      loop.park(5 * SECOND);
    }
  }

  void startNode(String url, String version) {
    SimNode node = newNode(url, version);
    runOn(node, () -> node.start(urls));
  }

  private SimNode newNode(String url, String version) {
    long lives = nodes.stream().filter(node -> node.url.equals(url)).count();
    String name = url.substring("http://".length(), url.lastIndexOf(':')) + "'".repeat((int) lives);
    SimNode node = new SimNode(this, url, name, version);
    nodes.add(node);
    network.listen(node);
    return node;
  }

  private void begin() {
    for (int i = 0; i < scenario.nodes(); i++) {
      newNode(newUrl(), "1");
    }
    nodes.forEach(node -> start(node, () -> node.start(urls)));
    callers.plan();
    new Faults(this).plan();
  }

  private void endIfQuiet() {
    List<String> left = leftovers();
    if (left.isEmpty() || loop.now() > LONGEST_RUN) {
      violations.addAll(left);
      List.of(new ValueChecks(this), new TimeChecks(this), new RunChecks(this))
          .forEach(Checks::run);
      loop.stop();
    } else {
      loop.after(LOOK_INTERVAL, loop.world, this::endIfQuiet);
    }
  }

  /** A load or lease that is left keeps its cache's timer going, so that finds them all. */
  private List<String> leftovers() {
    List<String> left = new ArrayList<>();
    if (plansLeft > 0) {
      left.add("a caller or an operator is still at work");
    }
    for (Ledger.Get get : ledger.gets) {
      if (get.end == Ledger.NEVER && !get.node.process.crashed) {
        left.add(get + " never ended");
      }
    }
    for (Ledger.Run run : ledger.runs) {
      if (run.stop() == Ledger.NEVER) {
        left.add(run + " never ended");
      }
    }
    for (SimNode node : running()) {
      if (node.engineScheduler.pending() > 0 || loop.tasksUnderWay(node.process) > node.probes) {
        left.add(node + " has a timer or a thread left");
      }
      if (node.groups.all().stream().anyMatch(cache -> !cache.owner().underWay().isEmpty())) {
        left.add(node + " has a load left");
      }
    }
    if (network.connections().size() > running().stream().mapToInt(node -> node.probes).sum()) {
      left.add("a request is still open");
    }
    return left;
  }
}
