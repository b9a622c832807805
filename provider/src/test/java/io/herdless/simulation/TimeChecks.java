package io.herdless.simulation;

import static io.herdless.simulation.Ledger.NEVER;
import static io.herdless.simulation.Scenario.MILLI;

import io.herdless.simulation.Ledger.Get;
import io.herdless.simulation.Ledger.Run;
import java.util.List;
import java.util.stream.LongStream;

/** Every get ends in the time that was promised, and waits for nothing that it need not. */
final class TimeChecks extends Checks {
  private static final long LONGEST_PACING = 260 * MILLI;

  TimeChecks(Simulation simulation) {
    super(simulation);
  }

  @Override
  void run() {
    for (Get get : ledger.gets) {
      // A nested get may have to wait for its thread's permit.
      if (get.end != NEVER && !(scenario.isCramped() && get.parent != null)) {
        checkTimeout(get);
      }
      if (get.end != NEVER && !scenario.isCramped()) {
        checkIdleness(get);
      }
      if (get.end != NEVER && !scenario.isCramped() && isCalm(get.end)) {
        checkOwnKey(get);
        checkOwnLock(get);
        checkImpatience(get);
        checkThread(get);
        checkBulkCalls(get);
      }
      if (get.end != NEVER && get.parent != null && isCalm(get.end)) {
        checkPermits(get);
      }
    }
  }

  /** A close ends it too. Only the time in which its own thread is busy or paused comes on top. */
  private void checkTimeout(Get get) {
    // A node that has closed starts no thread, so its futures may wait for slow callbacks.
    boolean mayQueue = get.form.isAsync && !get.node.isRunning();
    long closedAt = mayQueue ? NEVER : get.node.closedAt.getOrDefault(get.cache, NEVER);
    long due = Math.min(get.start + get.timeout(), closedAt);
    for (Run run : ledger.runs) {
      boolean onItsThread =
          run.get == get
              ? get.returnedAt == 0 || run.start <= get.returnedAt
              : run.isOnlyFor == get;
      due = onItsThread ? Math.max(due, Math.min(run.end, get.end)) : due;
    }
    require(
        get.end <= due + slack + ledger.pauses.getOrDefault(get.node, 0L),
        get + " took " + (get.end - get.start) / MILLI + " ms, which is more than was promised");
  }

  /**
   * A get waits only while someone is working on its key. This is what finds a lease that no one
   * uses, and a wake-up that was lost, although the get ends in time.
   */
  private void checkIdleness(Get get) {
    long idle = 0;
    long covered = get.start;
    long excused = slack + downtime(get.end) + pacing(get) + gatheringAround(get);
    for (Run run : ledger.runs) {
      if (get.wants(run.entry) && get.loads() && run.start < get.end) {
        long until = run.stop();
        if (run.get != null && run.get != get) {
          until += run.get.commit == null || until == NEVER ? 0 : PATIENCE;
        }
        if (run.get != get && (run.get != null || get.form.hasFunction)) {
          until = Math.min(until, run.start + TIMEOUT);
        }
        idle += Math.max(0, run.start - covered);
        covered = Math.max(covered, Math.min(until, get.end));
      }
    }
    idle += get.end - covered;
    require(idle <= excused, get + " waited " + idle / MILLI + " ms while no one loaded its key");
  }

  /** The gathering of the bulk gets that may have held its keys' leases, its own among them. */
  private long gatheringAround(Get get) {
    return ledger.gets.stream()
        .filter(other -> other.start <= get.end && other.end >= get.start)
        .filter(other -> sharesAKey(get, other))
        .mapToLong(this::gathering)
        .sum();
  }

  /** Each attempt that comes to nothing may be followed by a pause, and by some messages. */
  private long pacing(Get get) {
    long attempts =
        ledger.runs.stream()
                .filter(run -> get.wants(run.entry) && run.start < get.end)
                .filter(run -> run.stop() == NEVER || run.stop() + PATIENCE + slack >= get.start)
                .count()
            + ledger.gets.stream()
                .filter(
                    other -> other.form.hasFunction && other.run == null && other.thrown != null)
                .filter(other -> other.end < get.end && sharesAKey(get, other))
                .count();
    return attempts * (LONGEST_PACING + 4 * scenario.longestDelayNanos());
  }

  private static boolean sharesAKey(Get get, Get other) {
    return other.keys.stream().map(other::entry).anyMatch(get::wants);
  }

  private void checkOwnKey(Get get) {
    Run parent = get.parent;
    if (parent != null
        && parent.isOnlyFor == null
        && !parent.mayHaveRunAlone()
        && get.keys.size() == 1
        && parent.isTogetherWith(get.entry(get.keys.get(0)))
        && ledger.runsOf(get.entry(get.keys.get(0))).stream()
            .allMatch(run -> parent.together.contains(run) || run.start > get.start + slack)) {
      require(
          get.end - get.start < slack,
          get + " asked for the key that " + parent + " was loading, and had to wait");
    }
  }

  /** With no cycle, a nested get never finds all of the fleet's runs waiting as its own is. */
  private void checkPermits(Get get) {
    if (scenario.cycles() + scenario.locking() + scenario.transactions() > 0
        || ledger.gets.stream().anyMatch(other -> other.start < get.end && gathering(other) > 0)
        || ledger.runs.stream().anyMatch(run -> run.start < get.end && isOfBulkCall(run))) {
      return;
    }
    require(
        LongStream.iterate(get.start + 2 * slack, time -> time < get.end, time -> time + slack)
            .allMatch(time -> ledger.runs.stream().anyMatch(run -> isBusy(run, time))),
        get + " waited for a permit that only waiting loads held");
  }

  /** A bulk call answers its keys together, so two can wait for each other. */
  private boolean isOfBulkCall(Run run) {
    return run.get == null
        && ledger.runs.stream()
            .anyMatch(other -> other != run && other.get == null && other.start == run.start);
  }

  /** Whether it was at work in the moment before this time. */
  private boolean isBusy(Run run, long time) {
    return run.start <= time
        && run.stop() >= time - slack
        && ledger.gets.stream()
            .noneMatch(
                get ->
                    get.parent != null
                        && run.together.contains(get.parent)
                        && get.start < time - slack
                        && get.end > time);
  }

  private void checkOwnLock(Get get) {
    if (get.holdsLock && scenario.nodes() == 1 && scenario.slow() == 0 && scenario.nesting() == 0) {
      boolean waitsForItsKind =
          get.form.hasFunction || ledger.gets.stream().noneMatch(other -> other.form.hasFunction);
      require(
          !waitsForItsKind
              || get.thrown == null
              || !get.thrown.getMessage().contains("no value came")
              || ledger.runs.stream()
                      .filter(run -> get.wants(run.entry) && run.ending == Ledger.Ending.THROWN)
                      .count()
                  > 0,
          get + " timed out on a load that its own lock held up");
    }
  }

  /** The leases double with each moment of patience, so every waiter soon has one. */
  private void checkImpatience(Get get) {
    if (get.inTransaction && scenario.released() == 0) {
      long rivals =
          ledger.gets.stream()
              .filter(other -> other.wants(get.entry(get.keys.get(0))) && other.start < get.end)
              .count();
      long waited = (get.run == null ? get.end : get.run.start) - get.start;
      long doublings = (long) Long.SIZE - Long.numberOfLeadingZeros(rivals);
      require(
          waited <= doublings * (PATIENCE + slack) + pacing(get),
          get + " waited " + waited / MILLI + " ms in a transaction");
    }
  }

  /**
   * The keys that no one else has tried make one call of a bulk function. That waits for the
   * owners' words, and so for no one's run, or for a moment if an owner does not say who is queued.
   */
  private void checkBulkCalls(Get get) {
    List<Run> fresh =
        ledger.runs.stream()
            .filter(run -> run.get == get && get.form == Ledger.Form.GET_ALL_WITH_FUNCTION)
            .filter(run -> !wasTriedBefore(run))
            .toList();
    for (Run run : fresh) {
      // An offer that is sent again on a new connection is queued behind its own first try.
      require(
          run.together == fresh.get(0).together || scenario.faults() > 0,
          get + " made separate calls for " + fresh.get(0) + " and " + run);
      long waited = run.start - get.start;
      require(
          waited <= slack + LONGEST_PACING + gathering(get),
          get + " left the lease of " + run + " unused for " + waited / MILLI + " ms");
    }
  }

  /** A caller that has failed or given up may have had a lease, although it ran nothing. */
  private boolean wasTriedBefore(Run run) {
    return ledger.runsOf(run.entry).get(0) != run
        || ledger.gets.stream()
            .anyMatch(
                other ->
                    other != run.get
                        && other.wants(run.entry)
                        && other.start <= run.start
                        && (other.thrown != null || other.isMethod));
  }

  /** The thread that calls an asynchronous method waits for another's run only in a transaction. */
  private void checkThread(Get get) {
    if (get.form.isAsync && !get.inTransaction && scenario.released() == 0) {
      boolean ranOnIt = get.run != null && get.run.start <= get.returnedAt;
      long waited = (ranOnIt ? get.run.start : get.returnedAt) - get.start;
      require(
          waited <= (get.isMethod ? slack + LONGEST_PACING + get.linger.toNanos() : slack),
          get + " kept its caller's thread for " + waited / MILLI + " ms");
    }
  }
}
