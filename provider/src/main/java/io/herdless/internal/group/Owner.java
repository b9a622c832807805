package io.herdless.internal.group;

import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.KeyFormat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A group as its peers reach it. It knows nothing of routes or fetches, so a peer's request is
 * never forwarded, and nodes whose rings disagree cannot wait on each other.
 */
public final class Owner {
  private final CacheId cache;
  private final KeyFormat<?> keys;
  private final Duration loadTimeout;
  private final Holdings holdings;
  private final Loads<?, ?> loads;
  private final Handover<?> handover;
  private final Calls calls;
  private final Counters counters;

  Owner(
      GroupSpec<?, ?> spec,
      Holdings holdings,
      Loads<?, ?> loads,
      Handover<?> handover,
      Calls calls,
      Counters counters) {
    cache = spec.id();
    keys = spec.keys();
    loadTimeout = spec.loadTimeout();
    this.holdings = holdings;
    this.loads = loads;
    this.handover = handover;
    this.calls = calls;
    this.counters = counters;
  }

  public Duration loadTimeout() {
    return loadTimeout;
  }

  public CacheId id() {
    return cache;
  }

  /** Looks up a key that a peer asked for. Fit for an I/O thread. */
  public @Nullable Held serve(byte[] key) {
    counters.requestsServed.increment();
    return holdings.get(keys.idOfBytes(key));
  }

  /**
   * Joins or starts the load of each key, in order. Fit for an I/O thread.
   *
   * @param traces the span that each key was asked for in, or none at all
   * @param inTurn whether one worker may run instant loads one after another, until {@link #hurry}
   */
  public List<Flight> load(List<byte[]> missing, List<String> traces, Mode mode, boolean inTurn) {
    return load(missing, traces, mode, inTurn, null);
  }

  /** Stops any load from waiting for another's worker. */
  public void hurry() {
    loads.hurry();
  }

  /** As {@link #load}, for a peer whose callers can load the keys themselves. */
  public List<Flight> lend(List<byte[]> missing, Peer borrower) {
    return load(missing, List.of(), Mode.BORROW, false, borrower);
  }

  /** Has callers that are waiting here run their functions. Fit for an I/O thread. */
  public List<Flight> collect(List<byte[]> lent) {
    List<Flight> flights = new ArrayList<>(lent.size());
    for (byte[] key : lent) {
      flights.add(calls.lend(keys.idOfBytes(key), key));
    }
    return flights;
  }

  private List<Flight> load(
      List<byte[]> missing,
      List<String> traces,
      Mode mode,
      boolean inTurn,
      @Nullable Peer borrower) {
    List<Flight> flights = new ArrayList<>(missing.size());
    Started started = new Started();
    try {
      for (int i = 0; i < missing.size(); i++) {
        byte[] key = missing.get(i);
        started.trace = traces.isEmpty() ? "" : traces.get(i);
        flights.add(loads.join(keys.idOfBytes(key), key, borrower, started));
      }
    } finally {
      loads.start(started.flights, mode, inTurn);
    }
    if (flights.size() > started.flights.size()) {
      counters.loadsSaved.add(flights.size() - started.flights.size());
    }
    return flights;
  }

  /** Gathers the flights that a request starts. */
  private static final class Started implements Consumer<Flight> {
    final List<Flight> flights = new ArrayList<>();
    String trace = "";

    @Override
    public void accept(Flight fresh) {
      fresh.trace = trace;
      flights.add(fresh);
    }
  }

  /** Whether the loader's recent calls took no longer than a request does. */
  public boolean loadsQuickly() {
    return loads.areQuick();
  }

  /** Whether no key of a peer's share is here, but what it has sent itself since its start. */
  public boolean holdsNothingOf(String peer, Duration itsUptime) {
    return holdings.provenance.hasNothingOf(peer, itsUptime);
  }

  public List<Flight> loadsUnderWay() {
    return loads.underWay();
  }

  /** The store's keys, those most worth handing over first. */
  public Iterator<byte[]> hottestKeys() {
    Iterator<Object> ids = holdings.store.hottestKeys();
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return ids.hasNext();
      }

      @Override
      public byte[] next() {
        return keys.bytes(ids.next());
      }
    };
  }

  /** The length of a stored key's value, or 0 if it has gone. */
  public int valueLength(byte[] key) {
    Held held = holdings.stored(keys.idOfBytes(key));
    return held == null ? 0 : held.length();
  }

  /** Pulls keys from a closing peer without evicting, and tells whether there is room for more. */
  public boolean inherit(Peer leaver, List<byte[]> offered) throws InterruptedException {
    return handover.inherit(leaver, offered);
  }
}
