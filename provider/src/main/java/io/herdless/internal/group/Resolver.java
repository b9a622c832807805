package io.herdless.internal.group;

import io.herdless.internal.Text;
import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Outcome.Failed;
import io.herdless.internal.group.Outcome.Found;
import io.herdless.internal.group.Outcome.NotHeld;
import io.herdless.internal.group.Outcome.Unserved;
import io.herdless.internal.group.Share.Attempt;
import io.herdless.internal.runtime.BriefWait;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The path of a get after a miss here, for one key or many:
 *
 * <ol>
 *   <li>Join this node's flight for the key, or start one. Inside the flight, look again.
 *   <li>If a peer owns the key, ask it, and offer the answer to the mirror.
 *   <li>If this node owns it, run the loader and store the value.
 *   <li>If the owner cannot serve it, ask the next node on the ring, where all callers meet again.
 * </ol>
 *
 * <p>A caller starts all its flights before it waits on any, and no flight needs its caller after
 * that, so overlapping bulk calls cannot deadlock. Each caller walks the ring and decodes for
 * itself, which keeps codecs off the threads that read from peers.
 */
final class Resolver<K, V> {
  private static final String CYCLE =
      "its loader asked for it, directly or through other keys, and would wait for itself";

  /** After this many, the odd one out is this node, and asking on would load the key everywhere. */
  private static final int MAX_UNDECODABLE = 2;

  private record Fetch(Peer peer, Mode mode, Object id) {}

  /** Where an answer came from. The bytes of a lone fetch have reached no one but its caller. */
  private enum Source {
    LOAD,
    SHARED_FETCH,
    LONE_FETCH
  }

  private final GroupSpec<K, V> spec;
  private final CacheId cache;
  private final Host host;
  private final Holdings holdings;
  private final Counters counters;
  private final Loads<K, V> loads;
  private final Flights<Fetch> fetches;
  private final PreviousOwners previousOwners;

  /** When many callers wait on one batch, letting the others run first is often wait enough. */
  private final BriefWait forBatch = new BriefWait(8, Duration.ofMillis(1));

  private volatile boolean closed;

  Resolver(
      GroupSpec<K, V> spec, Host host, Holdings holdings, Counters counters, Loads<K, V> loads) {
    this.spec = spec;
    this.host = host;
    this.holdings = holdings;
    this.counters = counters;
    this.loads = loads;
    cache = spec.id();
    fetches = new Flights<>(spec.loadTimeout());
    previousOwners = new PreviousOwners(cache, host.fleet());
  }

  /** Fills in each lookup, or throws the first failure. */
  void resolve(List<Lookup<K, V>> lookups, Mode mode) {
    lookups.forEach(lookup -> check(lookup, mode));
    long deadline = System.nanoTime() + spec.loadTimeout().toNanos();
    Deque<Share<K, V>> shares = new ArrayDeque<>(start(lookups, mode, deadline));
    while (!shares.isEmpty()) {
      Share<K, V> share =
          shares.size() == 1 ? shares.removeFirst() : Share.takeFirstToEnd(shares, deadline);
      List<Lookup<K, V>> passedOver = new ArrayList<>(0);
      for (Attempt<K, V> attempt : share.attempts) {
        if (!settle(attempt, await(attempt, deadline), mode)) {
          passedOver.add(attempt.lookup());
        }
      }
      if (!passedOver.isEmpty()) {
        shares.addAll(start(passedOver, mode, deadline));
      }
    }
    if (!mode.loads()) {
      askPreviousOwners(lookups, mode);
    }
  }

  void close() {
    closed = true;
    fetches.close(Unserved.CLOSING);
    loads.close();
  }

  private void check(Lookup<K, V> lookup, Mode mode) {
    if (lookup.bytes.length > host.limits().maxKeyBytes()) {
      throw lookup.error(host.limits().keyTooLong(lookup.bytes.length), null);
    }
    if (mode.loads() && loads.isLoadingHere(lookup.id)) {
      throw lookup.error(CYCLE, null);
    }
  }

  /** Puts each lookup in a flight at the next node on its route, with one request to each peer. */
  private List<Share<K, V>> start(List<Lookup<K, V>> lookups, Mode mode, long deadline) {
    Share<K, V> own = new Share<>();
    Map<Peer, Share<K, V>> byPeer = new HashMap<>();
    for (Lookup<K, V> lookup : lookups) {
      Peer peer = lookup.undecodable < MAX_UNDECODABLE ? lookup.route.next() : null;
      if (peer != null) {
        // Single and bulk loads share a flight; a peek must not wait on either.
        Fetch name = new Fetch(peer, mode.loads() ? Mode.LOAD : mode, lookup.id);
        Share<K, V> share = byPeer.computeIfAbsent(peer, unused -> new Share<>());
        share.attempts.add(
            new Attempt<>(
                lookup, peer, fetches.join(name, lookup.id, lookup.bytes, share.started::add)));
      } else if (mode.loads()) {
        own.attempts.add(
            new Attempt<>(lookup, null, loads.join(lookup.id, lookup.bytes, own.started::add)));
      }
    }
    List<Share<K, V>> shares = new ArrayList<>(byPeer.values());
    if (!own.attempts.isEmpty()) {
      shares.add(own);
      loads.start(own.started, mode);
    }
    if (mode.loads()) {
      shares.forEach(
          share -> counters.loadsSaved.add(share.attempts.size() - share.started.size()));
    }
    // Sending on this thread saves a hand-off, but would keep other owners' requests waiting.
    boolean mayBlock = byPeer.size() == 1;
    byPeer.forEach((peer, share) -> fetch(peer, share.started, mode, deadline, mayBlock));
    return shares;
  }

  private void fetch(Peer peer, List<Flight> started, Mode mode, long deadline, boolean mayBlock) {
    started.removeIf(flight -> holdings.answer(flight, /* loaded= */ false));
    if (!started.isEmpty()) {
      counters.peerFetches.add(started.size());
      peer.ask(cache, mode, started, Duration.ofNanos(deadline - System.nanoTime()), mayBlock);
    }
  }

  private Outcome await(Attempt<K, V> attempt, long deadline) {
    Flight flight = attempt.flight();
    if (attempt.peer() != null && !flight.isAnswered()) {
      forBatch.until(flight::isAnswered);
    }
    LoadJob job = flight.isAnswered() ? null : LoadJob.current();
    Outcome outcome;
    try {
      if (job == null) {
        outcome = flight.await(deadline);
      } else {
        // Published before the check, so of two jobs that close a cycle at least one sees it.
        job.waitingFor = flight;
        if (job.blocks(flight)) {
          throw attempt.lookup().error(CYCLE, null);
        }
        outcome = job.pool.awaitOffTurn(flight, deadline);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw attempt.lookup().error("the calling thread was interrupted", e);
    } finally {
      if (job != null) {
        job.waitingFor = null;
      }
    }
    return outcome != null
        ? outcome
        : Failed.because("no value came within the load-timeout of " + Text.of(spec.loadTimeout()));
  }

  /** Takes a node's answer, and tells whether that ends the lookup. */
  private boolean settle(Attempt<K, V> attempt, Outcome outcome, Mode mode) {
    Lookup<K, V> lookup = attempt.lookup();
    Peer peer = attempt.peer();
    if (outcome instanceof Failed failure) {
      throw lookup.error(failure, peer);
    }
    if (outcome instanceof Unserved unserved) {
      return passOver(attempt, unserved.reason());
    }
    if (outcome instanceof Found found) {
      try {
        take(lookup, found, mode, sourceOf(attempt));
      } catch (CodecException e) {
        lookup.undecodable++;
        return passOver(attempt, "its value cannot be decoded here: " + e.getMessage());
      }
    } else if (outcome instanceof NotHeld && mode.loads()) {
      return passOver(attempt, "it did not load the key");
    }
    if (lookup.route.isFailover()) {
      counters.failovers.increment();
    }
    return true;
  }

  private boolean passOver(Attempt<K, V> attempt, String reason) {
    if (closed) {
      throw new IllegalStateException("Cache '" + spec.name() + "' is closed");
    }
    Peer peer = attempt.peer();
    if (peer == null) {
      throw attempt.lookup().error("this node cannot load it, because " + reason, null);
    }
    counters.peerErrors.increment();
    host.log()
        .warnSparingly(
            "pass over " + peer.url() + " " + spec.name(),
            "Cache '" + spec.name() + "' passed over " + peer.url() + ", because " + reason);
    return false;
  }

  private Source sourceOf(Attempt<K, V> answered) {
    if (answered.peer() == null) {
      return Source.LOAD;
    }
    return answered.flight().claim() ? Source.LONE_FETCH : Source.SHARED_FETCH;
  }

  private void take(Lookup<K, V> lookup, Found found, Mode mode, Source source) {
    Held held = found.value();
    boolean exists = held != Held.ABSENT;
    boolean mirrored =
        source != Source.LOAD && mode != Mode.CONTAINS && holdings.mirror.mayFit(held);
    V value = null;
    if (exists && mode != Mode.CONTAINS) {
      boolean spare = source == Source.LONE_FETCH && !mirrored;
      value = spare ? spec.values().consume(held) : spec.values().read(held);
    }
    if (mirrored) {
      holdings.offer(
          holdings.mirror, lookup.id, value == null ? held : spec.values().hold(held, value));
    }
    lookup.exists = exists;
    lookup.value = value;
    lookup.hit = !found.loaded();
  }

  /** An owner looks for a moved key only before a load, so a read that never loads looks itself. */
  private void askPreviousOwners(List<Lookup<K, V>> lookups, Mode mode) {
    List<Lookup<K, V>> missing =
        lookups.stream().filter(lookup -> !lookup.hit && !lookup.exists).toList();
    try {
      previousOwners.search(
          missing,
          lookup -> lookup.bytes,
          mode,
          (lookup, found) -> {
            try {
              take(lookup, found, mode, Source.LONE_FETCH);
              return true;
            } catch (CodecException e) {
              counters.peerErrors.increment();
              return false;
            }
          });
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw missing.get(0).error("the calling thread was interrupted", e);
    }
  }
}
