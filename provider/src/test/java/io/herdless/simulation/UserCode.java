package io.herdless.simulation;

import static io.herdless.simulation.Scenario.MILLI;

import io.herdless.internal.load.Origin;
import io.herdless.simulation.Ledger.Ending;
import io.herdless.simulation.Ledger.Entry;
import io.herdless.simulation.Ledger.Get;
import io.herdless.simulation.Ledger.Run;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;

/** The loaders, functions and listeners. They take time, nest and throw, and note each run. */
final class UserCode {
  private static final String VETOED = "vetoed ";
  private static final long TIMEOUT = Scenario.LOAD_TIMEOUT.toNanos();

  /** What a run throws. Its message is the run's name. */
  static final class Thrown extends RuntimeException {
    private static final long serialVersionUID = 1;

    Thrown(Run run, Exception cause) {
      super(run.toString(), cause, false, false);
    }
  }

  private final Simulation simulation;
  private final Scenario scenario;
  private final EventLoop loop;
  private final Dice dice;
  private final Set<List<Object>> heard = new HashSet<>();

  UserCode(Simulation simulation) {
    this.simulation = simulation;
    scenario = simulation.scenario;
    loop = simulation.loop;
    dice = simulation.dice;
  }

  static boolean mayKeep(String value) {
    return !value.startsWith(VETOED);
  }

  Origin<String, String> loader(SimNode node) {
    return new Origin<>() {
      @Override
      public String load(String key) {
        return work(begin(node, SimNode.WITH_LOADER, key, null));
      }

      @Override
      public Map<String, String> loadAll(Set<String> keys) {
        List<Run> runs =
            keys.stream().map(key -> begin(node, SimNode.WITH_LOADER, key, null)).toList();
        takeTime(runs);
        if (dice.chance(scenario.throwing())) {
          throw fail(runs, null);
        }
        Map<String, String> values = new HashMap<>();
        runs.forEach(run -> values.put(run.entry.key(), succeed(run)));
        return values;
      }
    };
  }

  String function(Get get) {
    return work(begin(get));
  }

  /** It also returns entries that it was not asked for, and empties the set that it is given. */
  Map<String, String> bulkFunction(Get get, Set<String> keys) {
    simulation.require(
        get.end == Ledger.NEVER && Thread.currentThread().equals(get.thread),
        get + " had its function run outside its call");
    simulation.require(
        !keys.isEmpty() && get.keys.containsAll(keys), get + "'s function was given " + keys);
    simulation.require(
        simulation.ledger.runs.stream()
            .noneMatch(run -> run.get == get && keys.contains(run.entry.key())),
        get + " ran its function twice for a key");
    List<Run> runs = keys.stream().map(key -> begin(get.node, get.cache, key, get)).toList();
    get.run = get.run == null ? runs.get(0) : get.run;
    runs.forEach(run -> run.together = runs);
    keys.clear();
    Run last = simulation.callers.lastOf(runs);
    if (dice.chance(scenario.nesting()) && !simulation.callers.nest(last)) {
      throw fail(runs, null);
    }
    takeTime(runs);
    if (dice.chance(scenario.throwing())) {
      throw fail(runs, null);
    }
    Map<String, String> values = new LinkedHashMap<>();
    get.keys.forEach(key -> values.put(key, "not asked of " + last));
    runs.forEach(run -> values.put(run.entry.key(), succeed(run)));
    return values;
  }

  /** A function that returns at once, and whose future is completed by some other thread. */
  CompletableFuture<String> asyncFunction(Get get) {
    Run run = begin(get);
    CompletableFuture<String> future = new CompletableFuture<>();
    loop.after(
        duration(),
        get.node.process,
        () -> {
          if (dice.chance(scenario.throwing())) {
            Exception cause = dice.chance(0.2) ? new CancellationException() : null;
            future.completeExceptionally(fail(List.of(run), cause));
          } else {
            future.complete(succeed(run));
          }
        });
    return future;
  }

  void onCreated(SimNode node, String value) {
    loop.sleep(dice.anyScale(5 * MILLI));
    simulation.history.add(node, "has told its listener of", value);
    Run run = simulation.ledger.runNamedIn(value);
    simulation.require(heard.add(List.of(node, run)), node + "'s listener heard twice of " + run);
    simulation.require(run.isForGood(), node + "'s listener heard of a wrong value: " + value);
    simulation.ledger.events.put(run, loop.now());
  }

  private Run begin(Get get) {
    simulation.require(get.run == null, get + " ran its function twice");
    simulation.require(
        get.form.isAsync || (get.end == Ledger.NEVER && Thread.currentThread().equals(get.thread)),
        get + " had its function run outside its call");
    get.run = begin(get.node, get.cache, get.keys.get(0), get);
    get.run.mayCloseCycle =
        get.isMethod
            && get.parent != null
            && simulation.ledger.gets.stream()
                .filter(inner -> inner.parent != null && inner.end == Ledger.NEVER)
                .anyMatch(
                    inner -> inner.node == get.node && inner.parent.isTogetherWith(get.run.entry));
    if (get.isMethod && !(get.isInsideCall && Thread.currentThread().equals(get.thread))) {
      simulation.require(
          !get.inTransaction || get.returnedAt - get.start >= get.timeout(),
          get + " ran its method outside its transaction");
      get.run.isOnlyFor = get;
    } else if (get.sharesNothing) {
      get.run.isOnlyFor = get;
    }
    return get.run;
  }

  private Run begin(SimNode node, String cache, String key, Get get) {
    if (loop.isOver()) {
      throw new EventLoop.Over();
    }
    Run run = new Run();
    run.number = simulation.ledger.runs.size();
    run.node = node;
    run.entry = new Entry(cache, node.version, key);
    run.get = get;
    run.start = loop.now();
    run.ranUnderLock = node.lock.heldByThisThread() != null;
    if (get == null && run.ranUnderLock) {
      run.isOnlyFor = innermostGet();
      simulation.require(run.isOnlyFor.wants(run.entry), run.isOnlyFor + " ran a stranger's load");
    }
    run.followsWithheld =
        simulation.ledger.runsOf(run.entry).stream()
            .anyMatch(
                earlier -> earlier.node == node && earlier.ending != null && !earlier.isForGood());
    run.followsUnkept =
        get != null
            && simulation.ledger.runsOf(run.entry).stream()
                .anyMatch(
                    earlier ->
                        (earlier.ending == Ending.NULL || earlier.ending == Ending.VETOED)
                            && earlier.sharedAt() <= run.start
                            && (earlier.sharedAt() + Scenario.SECOND >= get.start
                                || scenario.faults() > 0));
    simulation.ledger.runs.add(run);
    simulation.history.add(node, run, "starts for", run.entry, "by", get == null ? "loader" : get);
    return run;
  }

  private Get innermostGet() {
    return simulation.ledger.gets.stream()
        .filter(get -> get.isInsideCall && get.thread.equals(Thread.currentThread()))
        .reduce((outer, inner) -> inner)
        .orElseThrow();
  }

  private String work(Run run) {
    if (dice.chance(scenario.nesting()) && !simulation.callers.nest(run)) {
      throw fail(List.of(run), null);
    }
    takeTime(List.of(run));
    if (dice.chance(scenario.throwing())) {
      throw fail(List.of(run), null);
    }
    return succeed(run);
  }

  /** On an interrupt some code throws, some returns what it has so far, and some goes on. */
  private void takeTime(List<Run> runs) {
    if (dice.chance(scenario.locking())) {
      runs.get(0).node.lock.pass();
    }
    long end = loop.now() + duration();
    if (end > loop.now() && dice.chance(0.3)) {
      loop.sleep(end - loop.now());
    }
    while (loop.now() < end) {
      if (Thread.currentThread().isInterrupted() && dice.chance(0.5)) {
        return;
      } else if (Thread.interrupted()) {
        throw fail(runs, new InterruptedException());
      }
      loop.park(end - loop.now());
    }
  }

  private long duration() {
    if (dice.chance(scenario.slow())) {
      return dice.chance(0.3)
          ? TIMEOUT + dice.anyScale(TIMEOUT)
          : dice.between(TIMEOUT, 3 * TIMEOUT);
    }
    return dice.chance(0.2) ? 0 : dice.anyScale(TIMEOUT / 2);
  }

  private String succeed(Run run) {
    if (!dice.chance(scenario.unkept())) {
      end(run, Ending.VALUE);
      return run.toString();
    } else if (run.get != null
        && run.get.form != Ledger.Form.GET_ALL_WITH_FUNCTION
        && dice.chance(0.5)) {
      end(run, Ending.VETOED);
      return VETOED + run;
    }
    end(run, Ending.NULL);
    return null;
  }

  private Thrown fail(List<Run> runs, Exception cause) {
    runs.forEach(run -> end(run, Ending.THROWN));
    return new Thrown(runs.get(0), cause);
  }

  private void end(Run run, Ending ending) {
    if (!loop.isOver()) {
      run.end = loop.now();
      run.ending = ending;
      // No one can tell code that has ignored an interrupt from code that it has cut short.
      run.wasInterrupted = Thread.currentThread().isInterrupted();
      simulation.history.add(
          run.node, run, "ends:", ending, run.wasInterrupted ? "interrupted" : "");
    }
  }
}
