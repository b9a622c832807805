package io.herdless.simulation;

import static io.herdless.simulation.Ledger.NEVER;
import static io.herdless.simulation.Scenario.MILLI;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Group;
import io.herdless.simulation.Ledger.Ending;
import io.herdless.simulation.Ledger.Entry;
import io.herdless.simulation.Ledger.Form;
import io.herdless.simulation.Ledger.Get;
import io.herdless.simulation.Ledger.Kind;
import io.herdless.simulation.Ledger.Run;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import javax.cache.integration.CacheLoaderException;

/** Holds a finished run to the promises in {@code docs/guarantees.md}. */
final class Checks {
  private static final long TIMEOUT = Scenario.LOAD_TIMEOUT.toNanos();
  private static final long PEER_TIMEOUT = Scenario.PEER_TIMEOUT.toNanos();
  private static final long LONGEST_PACING = 260 * MILLI;

  private final Simulation simulation;
  private final Scenario scenario;
  private final Ledger ledger;
  private final List<String> violations = new ArrayList<>();

  /** What a few messages, thread switches and a sweep may take. */
  private final long slack;

  Checks(Simulation simulation) {
    this.simulation = simulation;
    scenario = simulation.scenario;
    ledger = simulation.ledger;
    slack = 12 * scenario.longestDelayNanos() + 500 * MILLI;
  }

  List<String> violations() {
    for (Get get : ledger.gets) {
      if (get.end != NEVER) {
        if (get.thrown == null) {
          get.keys.forEach(key -> checkValue(get, get.entry(key), get.values.get(key)));
        } else {
          require(isExplained(get), get + " threw what nothing explains: " + get.thrown);
        }
        checkTime(get);
        checkIdleness(get);
      }
    }
    for (Entry entry : ledger.runs.stream().map(run -> run.entry).distinct().toList()) {
      checkRuns(entry);
      checkHeld(entry);
    }
    require(
        Set.copyOf(ledger.events).size() == ledger.events.size(), "a listener heard a value twice");
    return violations;
  }

  private void checkValue(Get get, Entry entry, String value) {
    if (value == null) {
      checkNoValue(get, entry);
    } else if (get.form == Form.CONTAINS) {
      require(
          ledger.runsOf(entry).stream()
              .anyMatch(run -> mayGive(run, get) && run.ending == Ending.VALUE),
          get + " found " + entry + ", which had no value");
    } else {
      Run run = ledger.runNamedIn(value);
      require(run.entry.equals(entry) && mayGive(run, get), get + " got a wrong value: " + value);
    }
  }

  private void checkNoValue(Get get, Entry entry) {
    if (get.loads()) {
      require(
          ledger.runsOf(entry).stream()
              .anyMatch(run -> mayGive(run, get) && run.ending == Ending.NULL),
          get + " got null for " + entry + ", which no run gave it");
      return;
    }
    for (Get earlier : ledger.gets) {
      String seen = earlier.wants(entry) ? earlier.values.get(entry.key()) : null;
      require(
          seen == null || !UserCode.mayKeep(seen) || earlier.end >= get.start || !isCalm(get.end),
          get + " did not find " + entry + ", which " + earlier + " had been given before");
    }
  }

  /** What is not kept is for those who waited. Its caller's next call is not one of them. */
  private boolean mayGive(Run run, Get get) {
    if (run.end > get.end) {
      return false;
    }
    Get own = run.get;
    return run.ending == Ending.VALUE
        || own == get
        || (get.loads()
            && run.end + slack + downtime(get.end) >= get.start
            && (own == null || own.node != get.node || own.thrown != null || own.end >= get.start));
  }

  private boolean isExplained(Get get) {
    Throwable thrown = get.thrown;
    String message = String.valueOf(thrown.getMessage());
    if (thrown instanceof UserCode.Thrown) {
      // Another caller's interrupt is its own business.
      Run run = ledger.runNamedIn(message);
      return run.node == get.node
          && run.get != null
          && get.form.hasFunction
          && get.wants(run.entry)
          && (run.get == get
              || (thrown.getCause() == null && run.end + slack + downtime(get.end) >= get.start));
    } else if (thrown instanceof CacheLoaderException) {
      Run first = ledger.runNamedIn(message);
      return first != null
          && ledger.runs.stream()
              .anyMatch(
                  run ->
                      run.start == first.start
                          && run.ending == Ending.THROWN
                          && get.wants(run.entry)
                          && run.end + slack + downtime(get.end) >= get.start);
    } else if (thrown instanceof CancellationException) {
      return get.gaveUp;
    } else if (thrown instanceof IllegalStateException) {
      return message.contains("is closed") && get.node.cache(get.cache) == null;
    } else if (message.contains("was interrupted")) {
      return get.gaveUp || get.parent != null;
    } else if (message.contains("overloaded")) {
      return scenario.isCramped();
    } else if (message.contains("would wait for itself")) {
      return scenario.cycles() > 0 && get.parent != null;
    } else if (message.contains("gave the load up")) {
      return ledger.runs.stream()
          .anyMatch(
              run ->
                  get.wants(run.entry)
                      && (scenario.isCramped()
                          || run.stop() - run.start > TIMEOUT
                          || !isCalm(get.end)));
    }
    return message.contains("no value came") && get.end - get.start >= patienceOf(get);
  }

  private static long patienceOf(Get get) {
    return get.form.hasFunction ? 2 * TIMEOUT : TIMEOUT;
  }

  /** No get outlasts its timeout, but for the time that its own thread is busy or paused. */
  private void checkTime(Get get) {
    long due = get.start + patienceOf(get);
    if (get.run != null && !get.form.isAsync) {
      due = Math.max(due, get.run.end);
    }
    boolean waitsForPermit = get.parent != null && scenario.isCramped();
    require(
        waitsForPermit || get.end <= due + slack + ledger.pauses.getOrDefault(get.node, 0L),
        get + " took " + (get.end - get.start) / MILLI + " ms, which is more than was promised");
    Run parent = get.parent;
    if (parent != null && get.wants(parent.entry) && get.keys.size() == 1 && isCalm(get.end)) {
      require(
          scenario.isCramped() || get.end - get.start < slack,
          get + " asked for the key that " + parent + " was loading, and had to wait");
    }
  }

  /**
   * A get waits only while someone is working on its key. This is what finds a lease that no one
   * uses, and a wake-up that was lost, although the get ends in time.
   */
  private void checkIdleness(Get get) {
    if (scenario.isCramped()) {
      return;
    }
    long idle = 0;
    long covered = get.start;
    long excused = slack + downtime(get.end);
    for (Run run : ledger.runs) {
      if (get.wants(run.entry) && get.loads() && run.start < get.end) {
        boolean expires = run.get != null && run.get != get;
        long until = Math.min(run.stop(), expires ? run.start + TIMEOUT : NEVER);
        idle += Math.max(0, run.start - covered);
        covered = Math.max(covered, Math.min(until, get.end));
        excused += until >= get.start - slack ? LONGEST_PACING + (expires ? slack : 0) / 2 : 0;
      }
    }
    idle += get.end - covered;
    for (Get other : ledger.gets) {
      excused +=
          other.gaveUp && other.end >= get.start - slack && other.start < get.end
              ? LONGEST_PACING
              : 0;
    }
    require(idle <= excused, get + " waited " + idle / MILLI + " ms while no one loaded its key");
  }

  /** Each run needs a reason: that all before it have come to nothing, or else a fault. */
  private void checkRuns(Entry entry) {
    List<Run> runs = ledger.runsOf(entry);
    int extra = 0;
    for (int i = 1; i < runs.size(); i++) {
      Run run = runs.get(i);
      for (Run earlier : runs.subList(0, i)) {
        if (!makesWayFor(earlier, run)) {
          require(
              ++extra <= allowance(runs, run.start),
              run + " loaded " + entry + " again, after " + earlier);
          break;
        }
      }
    }
  }

  private boolean makesWayFor(Run earlier, Run later) {
    if (earlier.end <= later.start && earlier.ending != Ending.VALUE) {
      return true;
    }
    // A lease is counted from when it was granted, and its function may then have had to queue.
    long lease = scenario.isCramped() ? TIMEOUT / 2 : TIMEOUT;
    long passedOn = later.start - (scenario.isCramped() ? TIMEOUT : 0);
    return earlier.stop() - earlier.start >= lease - slack
        && later.start - earlier.start >= lease - slack
        && earlier.stop() + slack >= passedOn;
  }

  /** The manual's table: one load for each fault, and none for a change that finds a key held. */
  private int allowance(List<Run> runs, long time) {
    int faults = ledger.count(time, Kind.SUSPICION, Kind.LOSS, Kind.PAUSE, Kind.DISCORD);
    boolean wasHeld =
        runs.stream().anyMatch(run -> run.ending == Ending.VALUE && isCalm(run.end + slack));
    boolean handedOver =
        wasHeld
            && scenario.handover()
            && ledger.count(time, Kind.LOSS, Kind.PAUSE, Kind.DISCORD) == 0
            && !simulation.wasCut;
    return handedOver ? 0 : faults + ledger.count(time, Kind.CHANGE);
  }

  /** No node holds what it should not, and a value that was made is held unless it was lost. */
  private void checkHeld(Entry entry) {
    boolean held = false;
    for (SimNode node : simulation.running()) {
      Group<String, String> cache = node.cache(entry.cache());
      Held value =
          cache == null || !node.version.equals(entry.version())
              ? null
              : cache.owner().serve(entry.key().getBytes(UTF_8));
      if (value != null) {
        Run run = ledger.runNamedIn(new String(value.bytes(), UTF_8));
        require(
            run != null && run.entry.equals(entry) && run.ending == Ending.VALUE,
            node + " holds a wrong value for " + entry + ", that of " + run);
        held |=
            !isCalm(NEVER)
                || node.url.equals(cache.ownerOf(entry.key()))
                || simulation.nodes.size() == 1;
      }
    }
    boolean mayBeLost = ledger.count(NEVER, Kind.LOSS, Kind.DISCORD) > 0;
    boolean anyLeft = simulation.nodes.size() > simulation.running().size();
    for (Run run : ledger.runsOf(entry)) {
      boolean safe =
          !anyLeft
              || (isCalm(run.end + slack)
                  && !simulation.wasCut
                  && ledger.count(NEVER, Kind.PAUSE) == 0
                  && scenario.handover());
      require(
          held || run.ending != Ending.VALUE || mayBeLost || !safe,
          "no node holds " + entry + ", although " + run + " made its value");
    }
  }

  private boolean isCalm(long until) {
    return ledger.count(until, Kind.values()) == 0 && !simulation.wasCut;
  }

  /** How long faults may have kept a get waiting. */
  private long downtime(long until) {
    return ledger.pauses.values().stream().mapToLong(Long::longValue).sum()
        + (ledger.count(until, Kind.values()) + (simulation.wasCut ? 2 : 0))
            * (PEER_TIMEOUT + slack);
  }

  private void require(boolean condition, String violation) {
    if (!condition) {
      violations.add(violation);
    }
  }
}
