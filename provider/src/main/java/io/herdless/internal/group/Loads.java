package io.herdless.internal.group;

import static io.herdless.internal.group.Outcome.Unserved.CLOSING;

import io.herdless.internal.Text;
import io.herdless.internal.codec.Held;
import io.herdless.internal.group.GroupSpec.Origin;
import io.herdless.internal.group.Outcome.Failed;
import io.herdless.internal.group.Outcome.Found;
import io.herdless.internal.group.Outcome.Unserved;
import io.herdless.internal.runtime.Callbacks;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The owner's part of a get: one flight for each key, which this node's callers and its peers
 * share, answered by the loader on a thread of the node's.
 */
final class Loads<K, V> {
  /** No longer than a request takes. */
  private final Quickness quick = new Quickness(Duration.ofNanos(250_000));

  /** No longer than it takes to wake a thread. */
  private final Quickness instant = new Quickness(Duration.ofNanos(25_000));

  final GroupSpec<K, V> spec;
  final Groups node;
  final Holdings holdings;
  final Counters counters;
  final Handover<V> handover;
  private final Flights<Object> flights;
  final Lending lending;
  final Pacer pacer;

  /** Takes in values. Peers wait for that, so it must not queue behind futures' callbacks. */
  final Callbacks intake;

  private final Outcome abandoned;

  /** A flight takes joiners for one timeout, and the last of them waits for one more. */
  private final long lifetimeNanos;

  private final long longestQueueNanos;

  Loads(
      GroupSpec<K, V> spec,
      Groups node,
      Holdings holdings,
      Counters counters,
      Handover<V> handover) {
    this.spec = spec;
    this.node = node;
    this.holdings = holdings;
    this.counters = counters;
    this.handover = handover;
    flights = new Flights<>(spec.loadTimeout(), node.threads);
    pacer = new Pacer(spec.loadTimeout(), node.threads);
    intake = new Callbacks(node.threads);
    lending = new Lending(spec, node, this, handover);
    lifetimeNanos = spec.loadTimeout().multipliedBy(2).toNanos();
    longestQueueNanos = spec.loadTimeout().toNanos() / 2;
    abandoned =
        Failed.because(
            "the owner gave the load up after twice its load-timeout of "
                + Text.of(spec.loadTimeout()));
  }

  /** Joins a key's flight. A new one is given to {@code onStart}, for a call of {@link #start}. */
  Flight join(Object id, byte[] key, @Nullable Borrower borrower, Consumer<Flight> onStart) {
    return flights.join(id, id, key, borrower, onStart);
  }

  /** Starts a flight whose first turn is the lookup's, unless its key must wait for anything. */
  boolean lendToStarter(Lookup<K, V> lookup) {
    if (pacer.hasFailed(lookup.id)
        || handover.mayFind(lookup.bytes)
        || !flights.start(lookup.id, lookup.bytes, new Loan(), lookup)) {
      return false;
    }
    try {
      lending.watchFirstTurns();
      var unused = holdings.answer(lookup.flight(), /* loaded= */ true);
    } catch (Throwable e) {
      Flight.failAll(List.of(lookup.flight()), e);
    }
    return true;
  }

  /** Sees that new flights are answered. Never blocks, and runs no user code. */
  void start(List<Flight> started, Mode mode) {
    start(started, mode, false);
  }

  /**
   * As above.
   *
   * @param inTurn whether one worker may run instant loads one after another, until {@link #hurry}
   */
  void start(List<Flight> started, Mode mode, boolean inTurn) {
    try {
      submitMissing(started, mode, inTurn);
    } catch (Throwable e) {
      Flight.failAll(started, e);
    }
  }

  /** Gives each load that has a turn a thread of its own. */
  void hurry() {
    node.pool.startAll();
  }

  private void submitMissing(List<Flight> started, Mode mode, boolean inTurn) {
    boolean shareWorker = inTurn && instant.holds();
    List<Flight> missing = mode == Mode.LOAD_ALL ? new ArrayList<>() : List.of();
    for (int i = 0; i < started.size(); i++) {
      Flight flight = started.get(i);
      // An earlier flight may have stored the value and ended between the caller's miss and its
      // join. Without this second look, that caller would load the key again.
      if (holdings.answer(flight, /* loaded= */ true)) {
        continue;
      }
      if (mode == Mode.BORROW) {
        lendOnceLookedFor(flight);
      } else if (mode == Mode.LOAD) {
        submit(List.of(flight), mode, shareWorker);
      } else {
        missing.add(flight);
      }
    }
    if (!missing.isEmpty()) {
      submit(missing, mode, false);
    }
    if (shareWorker) {
      // Only now: started sooner, it could find the queue empty and leave before the rest came.
      node.pool.startNext();
    }
  }

  /** Whether the calling thread is the one that is loading this key. */
  boolean isLoadingHere(Object id) {
    LoadJob job = LoadJob.current();
    Flight flight = job == null ? null : flights.find(id);
    return flight != null && flight.job() == job;
  }

  List<Flight> underWay() {
    return flights.all();
  }

  void close() {
    List<Flight> open = flights.all();
    flights.close(CLOSING);
    open.stream().map(Flight::job).distinct().forEach(this::cancel);
  }

  private void cancel(@Nullable LoadJob job) {
    if (job != null) {
      node.pool.cancel(job, CLOSING);
    }
  }

  private void submit(List<Flight> batch, Mode mode, boolean hasWorker) {
    Origin<K, V> origin = spec.origin();
    if (origin == null) {
      batch.forEach(flight -> flight.answer(Unserved.NO_LOADER));
      return;
    }
    LoadJob job =
        new LoaderCall<>(this, origin, batch, mode, node.threads.now() + longestQueueNanos);
    if (!pacer.hasFailedAny(batch)) {
      submit(job, hasWorker);
      return;
    }
    pacer.attempt(
        batch,
        () -> {
          // The cache may have closed during a pause.
          if (!batch.get(0).isAnswered() || batch.size() > 1) {
            submit(job, false);
          }
        });
  }

  private void submit(LoadJob job, boolean hasWorker) {
    for (int i = 0; i < job.flights.size(); i++) {
      job.flights.get(i).dependOn(job);
    }
    if (!node.pool.admit(job, lifetimeNanos, abandoned)) {
      job.answerAll(overloaded(job.flights.size()));
    } else if (!hasWorker) {
      node.pool.startNext();
    }
  }

  private void lendOnceLookedFor(Flight flight) {
    if (!handover.mayFind(flight.key())) {
      lending.lend(flight);
      return;
    }
    submit(
        LoadJob.of(
            List.of(flight),
            () -> {
              handover.answerFromPreviousOwners(List.of(flight));
              lending.lend(flight);
            }),
        false);
  }

  /** Counts keys that found the queue full, and returns their outcome. */
  Failed overloaded(int keys) {
    return overloaded(
        keys, "and herdless.max-queued-loads (" + node.limits.maxQueuedLoads() + ") in use");
  }

  Failed overloaded(int keys, String detail) {
    String reason =
        "the owner is overloaded, with all of herdless.max-concurrent-loads ("
            + node.limits.maxConcurrentLoads()
            + ") "
            + detail
            + "; try again later";
    counters.loadsRefused.add(keys);
    node.log.warnSparingly("overload", "Cache '" + spec.name() + "' refused a load: " + reason);
    return Failed.because(reason);
  }

  void loaderRan(long start, long end) {
    counters.timeLoad(start, end);
    quick.record(end - start);
    instant.record(end - start);
  }

  boolean areQuick() {
    return quick.holds();
  }

  /** Stores a value that has been loaded, and only then gives it to those who wait. */
  void keep(Flight flight, Found found) {
    Held held = found.value();
    pacer.succeeded(flight.id);
    // A later call of the loader may have got there first.
    if (!found.fleeting() && holdings.stored(flight.id) == null) {
      holdings.offer(holdings.store, flight.id, flight.key(), held);
      if (held != Held.ABSENT && spec.onLoad().isListening()) {
        announce(flight.id, held);
      }
    }
    flight.answer(found);
  }

  /** Takes in and counts what a caller's function returned, or throws why it cannot be cached. */
  Found holdForCaller(Lookup<K, V> lookup, @Nullable V value, boolean keep, long start) {
    long end = node.threads.now();
    Held held = value == null ? Held.ABSENT : spec.values().hold(value);
    if (held.length() > node.limits.maxValueBytes()) {
      throw lookup.error(node.limits.valueTooLong(held.length()), null);
    }
    counters.loads.increment();
    counters.timeLoad(start, end);
    return new Found(held, true, !keep);
  }

  void countFailedFunction(Throwable thrown, long start) {
    counters.loads.increment();
    counters.loadErrors.increment();
    counters.loadNanos.add(node.threads.now() - start);
    node.log.remember(
        "loader " + spec.name(),
        "A load in cache '" + spec.name() + "' failed: " + thrown.getClass().getName());
  }

  private void announce(Object id, Held held) {
    try {
      spec.onLoad().onLoad(() -> Map.entry(spec.keys().key(id), spec.values().read(held)));
    } catch (RuntimeException | Error e) {
      node.log.warnSparingly(
          "listener " + spec.name(), "A listener of cache '" + spec.name() + "' threw " + e);
    }
  }
}
