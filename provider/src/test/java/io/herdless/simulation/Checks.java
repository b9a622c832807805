package io.herdless.simulation;

import static io.herdless.simulation.Ledger.NEVER;
import static io.herdless.simulation.Scenario.MILLI;

import io.herdless.simulation.Ledger.Kind;

/** What the checks of a finished run have in common. They hold it to {@code docs/guarantees.md}. */
abstract class Checks {
  static final long TIMEOUT = Scenario.LOAD_TIMEOUT.toNanos();
  static final long PATIENCE = Scenario.SECOND;

  final Simulation simulation;
  final Scenario scenario;
  final Ledger ledger;

  /** What a few messages, thread switches and sweeps may take. */
  final long slack;

  /** How long a run may have waited for a permit. */
  final long queueing;

  Checks(Simulation simulation) {
    this.simulation = simulation;
    scenario = simulation.scenario;
    ledger = simulation.ledger;
    slack = 12 * scenario.longestDelayNanos() + 400 * MILLI;
    queueing = scenario.isCramped() ? TIMEOUT / 2 : 0;
  }

  abstract void run();

  final void require(boolean condition, String violation) {
    simulation.require(condition, violation);
  }

  final boolean isCalm(long until) {
    return ledger.count(until, Kind.values()) == 0;
  }

  /** How long faults may have held up a message. A partition can hide a peer again and again. */
  final long downtime(long until) {
    int silences = ledger.count(until, Kind.values()) + ledger.count(until, Kind.NETWORK);
    return ledger.pauses.values().stream().mapToLong(Long::longValue).sum()
        + silences * (Scenario.PEER_TIMEOUT.toNanos() + slack);
  }

  /**
   * How long a bulk get may leave a lease unused. It does so while an owner has given no word on
   * another key, which takes a fault, or an owner of the second release.
   */
  final long gathering(Ledger.Get get) {
    return get != null
            && get.form == Ledger.Form.GET_ALL_WITH_FUNCTION
            && (scenario.released() > 0 || !isCalm(get.end))
        ? PATIENCE
        : 0;
  }

  /** Whether its node may have interrupted it, or a run around it, and so dropped its value. */
  final boolean mayBeGivenUp(Ledger.Run run) {
    for (Ledger.Run outer = run;
        outer != null;
        outer = outer.get == null ? null : outer.get.parent) {
      if ((outer.get == null || (outer.get.form.isAsync && scenario.isCramped()))
          && run.end - outer.start >= 2 * TIMEOUT - slack - queueing) {
        return true;
      }
    }
    return false;
  }

  /** Whether something that ended at this time could still have been on its way to a get. */
  final boolean reaches(long time, Ledger.Get get) {
    return time != NEVER && time <= get.end && time + slack + downtime(get.end) >= get.start;
  }
}
