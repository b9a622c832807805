package io.herdless.internal.load;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Failed;
import io.herdless.internal.peer.Outcome.Found;
import io.herdless.internal.peer.Outcome.NotHeld;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.peer.Peer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One cache's loads by key, and what several of them do together. Nothing here waits. */
final class Loads<K, V> {
  final DeferredLeases deferredLeases;
  private final ConcurrentMap<Object, Load<K, V>> open = new ConcurrentHashMap<>();
  private final Engine<K, V> engine;
  private final Context<K, V> context;

  Loads(Engine<K, V> engine) {
    this.engine = engine;
    context = engine.context;
    deferredLeases = new DeferredLeases(context.scheduler(), this::collect);
  }

  /** Has each flight wait for its key's load, which is started if there is none. */
  void join(Mode mode, List<Flight> flights, @Nullable Peer asker) {
    long now = context.now();
    List<Load<K, V>> fresh = new ArrayList<>(flights.size());
    List<Load<K, V>> joined = new ArrayList<>(0);
    try {
      for (int i = 0; i < flights.size(); i++) {
        Flight flight = flights.get(i);
        Load<K, V> load =
            new Load<>(engine, context.keys().idOfBytes(flight.key()), flight.key(), now);
        var unused = load.add(flight, mode, asker, now);
        Load<K, V> current;
        while ((current = open.putIfAbsent(load.id, load)) != null
            && !current.add(flight, mode, asker, now)) {
          forget(current);
        }
        if (current == null) {
          fresh.add(load);
        } else {
          joined.add(current);
        }
      }
      engine.watch();
      begin(fresh, mode, now);
      advance(joined, mode, now);
    } catch (Throwable e) {
      Outcome failure = Failed.unexpectedly(e);
      fresh.forEach(load -> load.end(failure));
      Flight.answerAll(flights, failure);
    }
  }

  /**
   * Answers a read that never loads. A caller with a deferred lease returns before its value is
   * here, and may well ask for it next. So the holder is polled first, which starts nothing there.
   */
  void peek(Object id, Flight flight) {
    Load<K, V> load = open.get(id);
    Peer holder = load == null ? null : load.deferredHolder();
    if (holder == null) {
      answerFromStorage(id, flight);
      return;
    }
    Flight poll =
        new Flight(flight.key()) {
          @Override
          protected void onAnswer(Outcome outcome) {
            context
                .intake()
                .execute(
                    () -> {
                      Held held =
                          outcome instanceof Found found ? context.verify(found.value()) : null;
                      if (held != null) {
                        flight.answer(new Found(held, false));
                      }
                      answerFromStorage(id, flight);
                    });
          }
        };
    long patience = context.fleet().peekTimeout().toNanos();
    after(patience, () -> poll.answer(NotHeld.HERE));
    context.ask(holder, Mode.POLL, List.of(poll), patience, false);
  }

  /**
   * Stores a result, and only then gives it to those who wait. The first value wins. A late one
   * goes to whichever load its key has by then. This may run the application's code.
   */
  void keep(Load<K, V> origin, Found found, Load<K, V>.@Nullable Source source) {
    context.pacer().succeeded(origin.id);
    if (!context.isKept(found)) {
      origin.share(requireNonNull(source), found);
      return;
    }
    Load<K, V> load = origin;
    Load.State before;
    while ((before = load.enter(Load.State.STORING)) == Load.State.DONE) {
      forget(load);
      load =
          open.computeIfAbsent(
              origin.id, id -> new Load<>(engine, id, origin.key(), origin.startedAt()));
    }
    if (before == Load.State.STORING) {
      return;
    }
    Held first = context.storage().isStored(load.id) ? context.storage().peek(load.id) : null;
    if (first != null) {
      load.stored(new Found(first, found.loaded()), null);
      return;
    }
    try {
      context.storage().store(load.id, load.key(), found.value());
      // A closed store keeps nothing, so it would take each arrival of one value for the first.
      boolean isNew = found.loaded() && found.value() != Held.ABSENT && !engine.isClosed();
      if (isNew && context.listener().isListening()) {
        announce(load.id, found.value());
      }
    } finally {
      load.stored(found, source);
    }
  }

  /** Makes one call of the loader, once the last of its keys is due. */
  void callLoader(List<Load<K, V>.LoaderRun> runs, Mode mode, long now) {
    LoaderCall<K, V> call = new LoaderCall<>(context, runs, mode);
    long pause = 0;
    for (int i = 0; i < runs.size(); i++) {
      // Set before the call can start, or it could wait for itself and not see that.
      runs.get(i).call = call;
      pause = Math.max(pause, runs.get(i).startsAt - now);
    }
    if (context.origin() == null) {
      call.refuse(Unserved.NO_LOADER);
    } else if (pause == 0) {
      context.pool().submit(call);
    } else {
      after(pause, () -> context.pool().submit(call));
    }
  }

  void collect(Peer holder, List<Flight> collects) {
    context.ask(holder, Mode.COLLECT, collects, context.timeoutNanos(), false);
  }

  void after(long nanos, Runnable task) {
    var unused = context.scheduler().after(Duration.ofNanos(nanos), task);
  }

  void forget(Load<K, V> load) {
    open.remove(load.id, load);
  }

  @Nullable Attempt<K, V> attemptFor(Object id) {
    Load<K, V> load = open.get(id);
    return load == null ? null : load.attempt();
  }

  Collection<Load<K, V>> all() {
    return open.values();
  }

  /** Tells whether any load is left. */
  boolean sweep() {
    long now = context.now();
    open.values().forEach(load -> load.sweep(now));
    return !open.isEmpty();
  }

  void close() {
    open.values().forEach(load -> load.end(Unserved.CLOSING));
  }

  private void begin(List<Load<K, V>> fresh, Mode mode, long now) {
    List<Load<K, V>> missing = new ArrayList<>(fresh.size());
    boolean mayHaveMoved = false;
    for (int i = 0; i < fresh.size(); i++) {
      Load<K, V> load = fresh.get(i);
      // An earlier load may have stored the value and ended between the caller's miss and its
      // join. Without this second look, that caller would load the key again.
      if (engine.isClosed()) {
        load.end(Unserved.CLOSING);
      } else if (!endIfHeld(load)) {
        if (mode == Mode.LOAD_ALL) {
          mayHaveMoved = mayHaveMoved || engine.previousOwners.mayHold(load.key());
          missing.add(load);
        } else if (engine.previousOwners.mayHold(load.key())) {
          peekThenLoad(List.of(load), mode);
        } else {
          missing.add(load);
        }
      }
    }
    if (mayHaveMoved) {
      peekThenLoad(missing, mode);
    } else {
      load(missing, mode, now);
    }
  }

  /** The keys of a bulk load wait for each other, so that those not found make one call. */
  private void peekThenLoad(List<Load<K, V>> loads, Mode mode) {
    AtomicInteger unanswered = new AtomicInteger(loads.size());
    List<Flight> peeks = new ArrayList<>(loads.size());
    for (Load<K, V> load : loads) {
      load.enter(Load.State.PEEKING);
      peeks.add(
          new Flight(load.key()) {
            @Override
            protected void onAnswer(Outcome outcome) {
              try {
                if (outcome instanceof Found found && context.isKept(found)) {
                  context.counters().handovers.increment();
                  keep(load, found, null);
                }
              } finally {
                if (unanswered.decrementAndGet() == 0) {
                  // A closing node may have handed a value over, and gone, while it was asked.
                  loads.forEach(Loads.this::endIfHeld);
                  load(loads, mode, context.now());
                }
              }
            }
          });
    }
    engine.previousOwners.search(peeks, Mode.PEEK, /* asOwner= */ true);
  }

  private boolean endIfHeld(Load<K, V> load) {
    Held held = context.storage().peek(load.id);
    if (held != null) {
      load.end(new Found(held, true));
    }
    return held != null;
  }

  private void load(List<Load<K, V>> loads, Mode mode, long now) {
    for (int i = 0; i < loads.size(); i++) {
      loads.get(i).enter(Load.State.LOADING);
    }
    advance(loads, mode, now);
  }

  private void advance(List<Load<K, V>> loads, Mode mode, long now) {
    List<Load<K, V>.LoaderRun> bulk = mode == Mode.LOAD_ALL ? new ArrayList<>() : null;
    for (int i = 0; i < loads.size(); i++) {
      loads.get(i).advance(now, bulk);
    }
    if (bulk != null && !bulk.isEmpty()) {
      callLoader(bulk, mode, now);
    }
  }

  private void answerFromStorage(Object id, Flight flight) {
    Held held = context.storage().peek(id);
    flight.answer(held != null ? new Found(held, false) : NotHeld.HERE);
  }

  private void announce(Object id, Held held) {
    try {
      context
          .listener()
          .onLoad(() -> Map.entry(context.keys().key(id), context.values().read(held)));
    } catch (RuntimeException | Error e) {
      String cache = context.cache().name();
      context
          .log()
          .warnSparingly("listener " + cache, "A listener of cache '" + cache + "' threw " + e);
    }
  }
}
