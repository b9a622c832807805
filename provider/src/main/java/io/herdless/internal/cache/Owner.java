package io.herdless.internal.cache;

import io.herdless.internal.codec.Held;
import io.herdless.internal.handover.Handover;
import io.herdless.internal.load.Context;
import io.herdless.internal.load.Engine;
import io.herdless.internal.load.Pending;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Peer;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A cache as its peers reach it. It knows nothing of routes or fetches, so a peer's request is
 * never forwarded, and nodes whose rings disagree cannot wait on each other.
 */
public final class Owner {
  private final Context<?, ?> context;
  private final Holdings holdings;
  private final Engine<?, ?> engine;
  private final Handover handover;

  Owner(Context<?, ?> context, Holdings holdings, Engine<?, ?> engine, Handover handover) {
    this.context = context;
    this.holdings = holdings;
    this.engine = engine;
    this.handover = handover;
  }

  public Duration loadTimeout() {
    return context.loadTimeout();
  }

  public CacheId id() {
    return context.cache();
  }

  /** Looks up a key that a peer asked for. Fit for an I/O thread. */
  public @Nullable Held serve(byte[] key) {
    context.counters().requestsServed.increment();
    return holdings.get(context.keys().idOfBytes(key));
  }

  /** As {@link Engine#serve}. */
  public void serveMisses(Mode mode, List<Flight> flights, @Nullable Peer asker) {
    engine.serve(mode, flights, asker);
  }

  /** Whether no key of a peer's share is here, but what it has sent itself since its start. */
  public boolean holdsNothingOf(String peer, Duration itsUptime) {
    return holdings.provenance.hasNothingOf(peer, itsUptime);
  }

  /** The loads that this node owns, and the functions that it runs for any owner. */
  public List<Pending> underWay() {
    return Stream.concat(engine.loadsUnderWay().stream(), engine.leasesUnderWay().stream())
        .toList();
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
        return context.keys().bytes(ids.next());
      }
    };
  }

  /** The length of a stored key's value, or 0 if it has gone. */
  public int valueLength(byte[] key) {
    Held held = holdings.stored(context.keys().idOfBytes(key));
    return held == null ? 0 : held.length();
  }

  /** Pulls keys from a closing peer without evicting, and tells whether there is room for more. */
  public boolean inherit(Peer leaver, List<byte[]> offered) throws InterruptedException {
    return handover.inherit(leaver, offered);
  }
}
