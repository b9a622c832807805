package io.herdless.internal.group;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.group.GroupSpec.Origin;
import io.herdless.internal.group.Outcome.Failed;
import io.herdless.internal.group.Outcome.Found;
import io.herdless.internal.group.Outcome.Unserved;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One call of a cache's loader, for those of its flights that nothing else has answered by then.
 */
final class LoaderCall<K, V> extends LoadJob {
  /** A key for the loader, and then what it gave. */
  static final class Load<K, V> {
    final Flight flight;
    final K key;
    @Nullable V value;

    Load(Flight flight, K key) {
      this.flight = flight;
      this.key = key;
    }
  }

  private final Loads<K, V> owner;
  private final Origin<K, V> origin;
  private final Mode mode;
  private final long startBy;

  LoaderCall(
      Loads<K, V> owner, Origin<K, V> origin, List<Flight> flights, Mode mode, long startBy) {
    super(flights);
    this.owner = owner;
    this.origin = origin;
    this.mode = mode;
    this.startBy = startBy;
  }

  @Override
  void work() {
    // A handover or an earlier flight may have brought a value while the job waited.
    int missing = 0;
    for (int i = 0; i < flights.size(); i++) {
      missing += owner.holdings.answer(flights.get(i), /* loaded= */ true) ? 0 : 1;
    }
    // Otherwise a slow origin would spend all its time on loads whose callers have gone.
    if (missing > 0
        && owner.node.threads.now() - startBy > 0
        && !requireNonNull(current()).isOnCaller()) {
      answerAll(owner.overloaded(missing, "in use for half the load-timeout"));
      return;
    }
    owner.handover.answerFromPreviousOwners(flights);
    List<Load<K, V>> loads = decodeKeys();
    if (!loads.isEmpty() && call(loads)) {
      for (int i = 0; i < loads.size(); i++) {
        keep(loads.get(i));
      }
    }
  }

  private List<Load<K, V>> decodeKeys() {
    List<Load<K, V>> loads = new ArrayList<>(flights.size());
    for (int i = 0; i < flights.size(); i++) {
      Flight flight = flights.get(i);
      try {
        if (!flight.isAnswered()) {
          loads.add(new Load<>(flight, owner.spec.keys().key(flight.id)));
        }
      } catch (CodecException e) {
        flight.answer(new Unserved("it cannot decode the key: " + e.getMessage()));
      }
    }
    return loads;
  }

  /** Fills in the values, or else fails the flights, and tells which. */
  private boolean call(List<Load<K, V>> loads) {
    owner.counters.loads.add(loads.size());
    try {
      Tracer tracer = owner.node.tracer;
      if (tracer == null) {
        fill(loads);
      } else {
        tracer.load(owner.spec.name(), loads.get(0).flight.trace).during(() -> fill(loads));
      }
      return true;
    } catch (Throwable e) {
      fail(loads, Failed.thrownByLoader(e));
      return false;
    }
  }

  private void fill(List<Load<K, V>> loads) {
    long start = owner.node.threads.now();
    try {
      if (mode == Mode.LOAD) {
        loads.get(0).value = origin.load(loads.get(0).key);
      } else {
        new BulkLoad<>(origin, owner.spec.keys()).fill(loads);
      }
    } finally {
      owner.loaderRan(start, owner.node.threads.now());
    }
  }

  private void keep(Load<K, V> load) {
    Held held;
    try {
      held = load.value == null ? Held.ABSENT : owner.spec.values().hold(load.value);
    } catch (CodecException e) {
      fail(List.of(load), new Failed("", String.valueOf(e.getMessage()), e));
      return;
    }
    int length = held.length();
    if (length > owner.node.limits.maxValueBytes()) {
      fail(List.of(load), Failed.because(owner.node.limits.valueTooLong(length)));
    } else {
      owner.keep(load.flight, new Found(held, true));
    }
  }

  private void fail(List<Load<K, V>> loads, Failed failure) {
    String cache = owner.spec.name();
    owner.counters.loadErrors.add(loads.size());
    owner.node.log.warnSparingly(
        "loader " + cache, "A load in cache '" + cache + "' failed: " + failure.describe());
    loads.forEach(load -> owner.pacer.failed(load.flight.id));
    loads.forEach(load -> load.flight.answer(failure));
  }
}
