package io.herdless.simulation;

import io.herdless.internal.load.Work.Patience;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** What the users of a simulated fleet have seen, and what was done to it. The checks read this. */
final class Ledger {
  static final long NEVER = Long.MAX_VALUE;

  /** What has one value. */
  record Entry(String cache, String version, String key) {
    @Override
    public String toString() {
      return cache + "@" + version + "/" + key;
    }
  }

  enum Form {
    GET(false, false),
    GET_ALL(false, false),
    CONTAINS(false, false),
    GET_WITH_FUNCTION(false, true),
    GET_ALL_WITH_FUNCTION(false, true),
    GET_ASYNC(true, false),
    GET_ALL_ASYNC(true, false),
    GET_ASYNC_WITH_FUNCTION(true, true),
    COMPOSE_ASYNC(true, true);

    final boolean isAsync;
    final boolean hasFunction;

    Form(boolean isAsync, boolean hasFunction) {
      this.isAsync = isAsync;
      this.hasFunction = hasFunction;
    }
  }

  /** One call of a cache. */
  static final class Get {
    int number;
    SimNode node;
    Form form;
    String cache;
    List<String> keys;

    /** The run that made this call, if it is nested. */
    Run parent;

    /** The run of its own function, or the first if that is for many keys. */
    Run run;

    Thread thread;
    long start;
    long end = NEVER;

    /** When an asynchronous call gave its thread back. */
    long returnedAt;

    boolean gaveUp;
    boolean isInsideCall = true;
    boolean holdsLock;
    boolean isMethod;
    boolean sharesNothing;
    boolean inTransaction;
    Duration linger;
    Patience patience;

    /** Null unless its transaction writes. */
    CompletableFuture<Boolean> commit;

    /** For {@link Form#CONTAINS}, a key that is held has itself as its value. */
    Map<String, String> values = Map.of();

    Throwable thrown;

    Entry entry(String key) {
      return new Entry(cache, node.version, key);
    }

    boolean wants(Entry entry) {
      return keys.contains(entry.key()) && entry(entry.key()).equals(entry);
    }

    long timeout() {
      return Scenario.LOAD_TIMEOUT.toNanos() * (form.hasFunction ? 2 : 1);
    }

    boolean loads() {
      return form.hasFunction || (form != Form.CONTAINS && cache.equals(SimNode.WITH_LOADER));
    }

    @Override
    public String toString() {
      return "get-" + number;
    }
  }

  enum Ending {
    VALUE,
    VETOED,
    NULL,
    THROWN
  }

  /** One run of a loader or function for one key. Its name is the value that it gives. */
  static final class Run {
    int number;
    SimNode node;
    Entry entry;

    /** The call that brought it, or null for a loader. */
    Get get;

    /** The runs that one call of a bulk function makes, or else this one alone. */
    List<Run> together = List.of(this);

    long start;
    long end = NEVER;
    Ending ending;
    boolean ranUnderLock;
    boolean followsWithheld;

    /** Whether its call may have been answered with another's null or vetoed result. */
    boolean followsUnkept;

    boolean mayCloseCycle;
    boolean wasInterrupted;

    /** The only call that may have its result, if it ran where no other's should have. */
    Get isOnlyFor;

    /** When its transaction committed, if it has to. */
    long committedAt = NEVER;

    boolean isTogetherWith(Entry other) {
      return together.stream().anyMatch(run -> run.entry.equals(other));
    }

    /** Whether the fleet should keep its result. */
    boolean isForGood() {
      return ending == Ending.VALUE && sharedAt() != NEVER;
    }

    /**
     * A caller whose lock blocks the load runs its own function, which looks like any other run. So
     * does one that has lost patience behind a result that was withheld, one that has none, and a
     * method in a cycle or behind a result that was not kept.
     */
    boolean mayHaveRunAlone() {
      return get != null
          && (mayCloseCycle
              || (get.isMethod && followsUnkept)
              || get.patience == Patience.NONE
              || (ranUnderLock && start - get.start >= 400 * Scenario.MILLI)
              || (followsWithheld && get.inTransaction && start - get.start > Scenario.SECOND));
    }

    /** From when others may have its result. */
    long sharedAt() {
      return isOnlyFor != null || wasInterrupted
          ? NEVER
          : get != null && get.commit != null ? Math.max(committedAt, end) : end;
    }

    /** When it ended, or its node did. */
    long stop() {
      return node.process.crashed ? Math.min(end, node.endedAt) : end;
    }

    @Override
    public String toString() {
      return "run-" + number;
    }
  }

  /** What the manual's table of second loads has a row for. */
  enum Kind {
    /** A node took another for dead, rightly or not. */
    SUSPICION,
    /** A node crashed, or a cache was closed, and its entries are gone. */
    LOSS,
    PAUSE,
    /** That costs no load by itself, but it may lead to suspicion, or hide a previous owner. */
    NETWORK,
    /** A node started, drained or got another list of peers. */
    CHANGE,
    /** The fleet is no longer of one mind, and stays so: in its versions, or its lists. */
    DISCORD
  }

  record Disturbance(Kind kind, long time) {}

  final List<Get> gets = new ArrayList<>();
  final List<Run> runs = new ArrayList<>();
  final List<Disturbance> disturbances = new ArrayList<>();

  /** For how long each node was paused in all. */
  final Map<SimNode, Long> pauses = new HashMap<>();

  /** When a listener last heard of each run's value. */
  final Map<Run, Long> events = new HashMap<>();

  private final EventLoop loop;

  Ledger(EventLoop loop) {
    this.loop = loop;
  }

  void disturb(Kind kind) {
    disturbances.add(new Disturbance(kind, loop.now()));
  }

  /** How many of these kinds there had been by then. */
  int count(long until, Kind... kinds) {
    List<Kind> wanted = List.of(kinds);
    return (int)
        disturbances.stream()
            .filter(each -> each.time <= until && wanted.contains(each.kind))
            .count();
  }

  List<Entry> entries() {
    return runs.stream().map(run -> run.entry).distinct().toList();
  }

  List<Run> runsOf(Entry entry) {
    return runs.stream().filter(run -> run.entry.equals(entry)).toList();
  }

  /** The run whose name is in a value or message, or null. */
  Run runNamedIn(String text) {
    int at = text == null ? -1 : text.lastIndexOf("run-");
    return at < 0 ? null : runs.get(Integer.parseInt(text.substring(at + 4).split("\\D", 2)[0]));
  }
}
