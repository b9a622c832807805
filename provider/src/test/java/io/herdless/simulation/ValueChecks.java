package io.herdless.simulation;

import static io.herdless.simulation.Ledger.NEVER;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.cache.Group;
import io.herdless.internal.codec.Held;
import io.herdless.simulation.Ledger.Ending;
import io.herdless.simulation.Ledger.Entry;
import io.herdless.simulation.Ledger.Form;
import io.herdless.simulation.Ledger.Get;
import io.herdless.simulation.Ledger.Kind;
import io.herdless.simulation.Ledger.Run;
import java.util.concurrent.CancellationException;
import javax.cache.integration.CacheLoaderException;

/** No caller gets a wrong value or a stray error, no node holds one, and no value goes missing. */
final class ValueChecks extends Checks {
  ValueChecks(Simulation simulation) {
    super(simulation);
  }

  @Override
  void run() {
    for (Get get : ledger.gets) {
      if (get.thrown != null) {
        require(isExplained(get), get + " threw what nothing explains: " + get.thrown);
      } else if (get.end != NEVER) {
        get.keys.forEach(key -> checkValue(get, get.entry(key), get.values.get(key)));
      }
    }
    ledger.entries().forEach(this::checkHeld);
  }

  private void checkValue(Get get, Entry entry, String value) {
    if (value == null && get.loads()) {
      require(
          anyGives(entry, Ending.NULL, get),
          get + " got a null for " + entry + " that was not for it");
    } else if (value == null) {
      checkNotSeenBefore(get, entry);
    } else if (get.form == Form.CONTAINS) {
      require(anyGives(entry, Ending.VALUE, get), get + " found " + entry + ", which had no value");
    } else {
      Run run = ledger.runNamedIn(value);
      require(run.entry.equals(entry) && mayGive(run, get), get + " got a wrong value: " + value);
      checkListenerCameFirst(get, run);
    }
  }

  private boolean anyGives(Entry entry, Ending ending, Get get) {
    return ledger.runsOf(entry).stream().anyMatch(run -> run.ending == ending && mayGive(run, get));
  }

  /**
   * What is not kept is for those who waited. Its own caller's next function is not one of them,
   * nor is a method.
   */
  private boolean mayGive(Run run, Get get) {
    Get own = run.get;
    if (own == get || run.isOnlyFor == get) {
      return true;
    } else if (run.ending == Ending.VALUE) {
      return run.sharedAt() <= get.end;
    }
    return get.loads()
        && !get.isMethod
        && reaches(run.sharedAt(), get)
        && (own == null
            || own.node != get.node
            || !get.form.hasFunction
            || !isCalm(get.end)
            || !waitedForOwner(own)
            || own.end >= get.start);
  }

  /** A caller that is out of time, or in a transaction, has its own result before the owner has. */
  private boolean waitedForOwner(Get get) {
    return get.thrown == null
        && (get.run == null
            || (!get.gaveUp
                && get.parent == null
                && get.commit == null
                && !get.run.mayHaveRunAlone()
                && get.run.isOnlyFor == null
                && get.end - get.start < TIMEOUT));
  }

  /** Once any caller has been given a value, every node finds it. */
  private void checkNotSeenBefore(Get get, Entry entry) {
    for (Get earlier : ledger.gets) {
      Run seen = earlier.wants(entry) ? ledger.runNamedIn(earlier.values.get(entry.key())) : null;
      require(
          seen == null
              || !seen.isForGood()
              || !waitedForOwner(earlier)
              || (seen.get == earlier && seen.mayHaveRunAlone())
              || mayWaitItsTurn(seen)
              || earlier.end >= get.start
              || !isCalm(get.end),
          get + " did not find " + entry + ", which " + earlier + " had been given before");
    }
  }

  /** An owner of the second release may answer with another's null before it takes a late value. */
  private boolean mayWaitItsTurn(Run run) {
    return scenario.released() > 0
        && run.end - run.start >= TIMEOUT - slack - queueing - gathering(run.get);
  }

  private void checkListenerCameFirst(Get get, Run run) {
    if (scenario.listener()
        && run.get == get
        && run.isForGood()
        && !run.mayHaveRunAlone()
        && waitedForOwner(get)
        && scenario.faults() == 0
        && isCalm(get.end)
        // A second request from its node may find the value stored, as any hit can.
        && ledger.gets.stream()
            .noneMatch(
                other ->
                    other.node == get.node
                        && (other.gaveUp || other.inTransaction)
                        && other.wants(run.entry))
        && ledger.runsOf(run.entry).size() == 1) {
      require(
          ledger.events.getOrDefault(run, NEVER) <= get.end,
          get + " returned before the listener had heard of its value");
    }
  }

  private boolean isExplained(Get get) {
    Throwable thrown = get.thrown;
    String message = String.valueOf(thrown.getMessage());
    Run named = ledger.runNamedIn(message);
    if (thrown instanceof UserCode.Thrown) {
      return named.get == get
          || named.together.stream().anyMatch(run -> isShared(run, thrown, get));
    } else if (thrown instanceof CacheLoaderException) {
      // One call of a loader may be for many keys, and its exception names the first.
      return named != null
          && ledger.runs.stream()
              .anyMatch(
                  run ->
                      run.start == named.start
                          && run.ending == Ending.THROWN
                          && get.wants(run.entry)
                          && reaches(run.end, get));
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
      return scenario.isCramped()
          || ledger.count(get.end, Kind.PAUSE) > 0
          || ledger.runs.stream()
              .anyMatch(run -> get.wants(run.entry) && run.stop() - run.start > TIMEOUT);
    }
    return message.contains("no value came") && get.end - get.start >= get.timeout();
  }

  /** Another caller's interrupt is its own business, and so is a method's first failure. */
  private boolean isShared(Run run, Throwable thrown, Get get) {
    return run.get != null
        && run.node == get.node
        && get.form.hasFunction
        && get.wants(run.entry)
        && thrown.getCause() == null
        && reaches(run.end, get)
        && (!run.get.isMethod
            || ledger.runsOf(run.entry).stream()
                .anyMatch(
                    first ->
                        first != run && first.ending == Ending.THROWN && first.end <= run.end));
  }

  private void checkHeld(Entry entry) {
    boolean isHeld = false;
    for (SimNode node : simulation.running()) {
      Group<String, String> cache = node.cache(entry.cache());
      Held value =
          cache == null || !node.version.equals(entry.version())
              ? null
              : cache.owner().serve(entry.key().getBytes(UTF_8));
      if (value != null) {
        Run run = ledger.runNamedIn(new String(value.bytes(), UTF_8));
        require(
            run != null && run.entry.equals(entry) && run.isForGood(),
            node + " holds a wrong value for " + entry + ", that of " + run);
        isHeld |= !isCalm(NEVER) || node.url.equals(cache.ownerOf(entry.key()));
      }
    }
    for (Run run : ledger.runsOf(entry)) {
      require(
          isHeld
              || !run.isForGood()
              || run.mayHaveRunAlone()
              || mayBeLost(run)
              || mayBeGivenUp(run)
              || mayBeUndelivered(run),
          "no node holds " + entry + ", although " + run + " made its value");
    }
  }

  /** A value is offered only three times to an owner that answers with other runs' results. */
  private boolean mayBeUndelivered(Run run) {
    long others =
        ledger.runsOf(run.entry).stream()
            .filter(other -> other.ending != Ending.VALUE && other.end > run.end)
            .count();
    return others >= 3 && !isCalm(NEVER);
  }

  /** A node that drains in good order hands over what it held when it began. */
  private boolean mayBeLost(Run run) {
    boolean anyHasLeft = simulation.nodes.size() > simulation.running().size();
    return ledger.count(NEVER, Kind.LOSS) > 0
        || (anyHasLeft
            && (!isCalm(run.sharedAt() + slack)
                || ledger.count(NEVER, Kind.values())
                    > ledger.count(NEVER, Kind.CHANGE, Kind.SUSPICION)));
  }
}
