package io.herdless.simulation;

import io.herdless.simulation.Ledger.Kind;
import io.herdless.simulation.Ledger.Run;
import java.util.List;

/** User code runs once for a key, and more often only as the manual's table allows. */
final class RunChecks extends Checks {
  RunChecks(Simulation simulation) {
    super(simulation);
  }

  @Override
  void run() {
    for (Ledger.Entry entry : ledger.entries()) {
      List<Run> runs =
          ledger.runsOf(entry).stream()
              .filter(run -> run.isOnlyFor == null && !run.mayHaveRunAlone())
              .toList();
      checkReasons(runs);
      checkPacing(runs);
    }
  }

  /** When a run starts, all before it have come to nothing, but for one for each fault. */
  private void checkReasons(List<Run> runs) {
    for (int i = 1; i < runs.size(); i++) {
      Run run = runs.get(i);
      List<Run> rivals =
          runs.subList(0, i).stream().filter(each -> !makesWayFor(each, run)).toList();
      // A run whose lease has passed to another stands for the same owner as that one.
      long owners =
          rivals.stream()
              .filter(
                  one ->
                      rivals.stream()
                          .noneMatch(next -> next.number > one.number && makesWayFor(one, next)))
              .count();
      require(
          rivals.isEmpty() || owners < (1 + allowance(runs, run.start)) * leasesAtOnce(run, rivals),
          run + " loaded " + run.entry + " again, after " + rivals);
    }
  }

  private boolean makesWayFor(Run earlier, Run later) {
    boolean heldBack = earlier.get != null && earlier.get.commit != null;
    if (earlier.end <= later.start && !earlier.isForGood()) {
      return true;
    }
    // A nested function may get its thread's permit back just after its lease has passed on.
    if (scenario.isCramped()
        && later.get != null
        && later.get.parent != null
        && earlier.start - later.get.start >= TIMEOUT) {
      return true;
    }
    // A result that is not kept, or a loader's failure, answers a node's callers, and so ends any
    // other lease there. It has another only for an impatient caller, or after a fault.
    for (Run sibling : ledger.runsOf(earlier.entry)) {
      if (earlier.get != null
          && sibling.ending != Ledger.Ending.VALUE
          && (sibling.ending != Ledger.Ending.THROWN || sibling.get == null)
          && sibling.sharedAt() <= later.start
          && sibling.sharedAt() + slack >= earlier.start
          && (!earlier.isForGood() || earlier.sharedAt() + slack >= later.start)
          && (scenario.transactions() > 0 || scenario.faults() > 0)) {
        return true;
      }
    }
    // A lease is counted from when it was granted, and a function may then have had to queue.
    // A nested one waits to get its thread's permit back, for which there is no limit.
    boolean isNested = earlier.get != null && earlier.get.parent != null;
    long expiry = earlier.start + TIMEOUT - (isNested ? 2 : 1) * queueing - gathering(earlier.get);
    expiry =
        heldBack && earlier.end != Ledger.NEVER ? Math.min(expiry, earlier.end + PATIENCE) : expiry;
    long delivered =
        earlier.isForGood() && !mayBeGivenUp(earlier) ? earlier.sharedAt() : Ledger.NEVER;
    // An owner of the second release has a late value wait for its turn, as any offer does.
    return Math.min(later.start, delivered) >= expiry - slack
        && (delivered >= later.start - slack - queueing || scenario.released() > 0);
  }

  /** For impatient callers, twice as many may run for each moment that the oldest has taken. */
  private long leasesAtOnce(Run run, List<Run> rivals) {
    boolean isImpatient =
        (run.get != null || !isCalm(run.start) || scenario.isCramped())
            && ledger.gets.stream()
                .anyMatch(
                    get -> get.inTransaction && get.wants(run.entry) && get.start <= run.start);
    boolean isLongDone =
        isCalm(run.start)
            && scenario.released() == 0
            && rivals.stream()
                .anyMatch(
                    rival -> rival.isForGood() && rival.sharedAt() + slack + queueing < run.start);
    Run oldest =
        ledger.runsOf(run.entry).stream()
            .filter(each -> rivals.contains(each) || each.stop() > run.start - slack - PATIENCE)
            .findFirst()
            .orElseThrow();
    // The oldest lease may have been granted before a pause, and its run have begun after it.
    long paused = ledger.pauses.getOrDefault(oldest.node, 0L);
    long gathered =
        ledger.gets.stream()
            .filter(get -> get.wants(run.entry) && get.start <= run.start)
            .mapToLong(this::gathering)
            .max()
            .orElse(0);
    long unused = paused + queueing + gathered;
    long moments = (run.start - oldest.start + unused + slack) / PATIENCE;
    return isImpatient && !isLongDone ? 1L << Math.min(moments, 16) : 1;
  }

  /** One load for each fault, and none for a change of the fleet that finds the key held. */
  private int allowance(List<Run> runs, long time) {
    boolean isHandedOver =
        scenario.handover()
            && runs.stream()
                .anyMatch(
                    run ->
                        run.isForGood() && run.sharedAt() < time && isCalm(run.sharedAt() + slack))
            && ledger.count(time, Kind.values()) == ledger.count(time, Kind.CHANGE);
    return isHandedOver ? 0 : ledger.count(time, Kind.values()) - ledger.count(time, Kind.NETWORK);
  }

  /** After a few failures in a row, the attempts at a key are spaced. */
  private void checkPacing(List<Run> runs) {
    int window = 7;
    for (int i = 0; i + window <= runs.size(); i++) {
      List<Run> streak = runs.subList(i, i + window);
      Run last = streak.get(window - 1);
      require(
          !isCalm(last.start)
              || scenario.isCramped()
              || scenario.transactions() > 0
              || ledger.runsOf(last.entry).stream()
                  .anyMatch(run -> run.ending != Ledger.Ending.THROWN)
              || last.start - streak.get(0).start > 100 * Scenario.MILLI,
          "the attempts up to " + last + " were not spaced, although all failed");
    }
  }
}
