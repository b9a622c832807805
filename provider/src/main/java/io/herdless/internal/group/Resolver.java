package io.herdless.internal.group;

import io.herdless.internal.Text;
import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Outcome.Failed;
import io.herdless.internal.group.Outcome.Found;
import io.herdless.internal.group.Outcome.NotHeld;
import io.herdless.internal.group.Outcome.Unserved;
import io.herdless.internal.runtime.BriefWait;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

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

  private static final long STALL_NANOS = Stalls.INTERVAL.toNanos();

  /** A record's own two methods run through method handles, which is slow until compiled. */
  private record Fetch(Peer peer, Mode mode, Object id) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Fetch fetch
          && peer == fetch.peer
          && mode == fetch.mode
          && id.equals(fetch.id);
    }

    @Override
    public int hashCode() {
      return id.hashCode();
    }
  }

  /** Where an answer came from. The bytes of a lone fetch have reached no one but its caller. */
  private enum Source {
    LOAD,
    SHARED_FETCH,
    LONE_FETCH
  }

  private final GroupSpec<K, V> spec;
  private final CacheId cache;
  private final long timeoutNanos;
  private final Groups node;
  private final Holdings holdings;
  private final Counters counters;
  private final Loads<K, V> loads;
  private final Calls calls;
  private final Flights<Fetch> fetches;
  private final Handover<V> handover;

  /** When many callers wait on one batch, letting the others run first is often wait enough. */
  private final BriefWait forBatch = new BriefWait(8, Duration.ofMillis(1));

  private final BriefWait forLoad = new BriefWait(8, Duration.ofMillis(1));

  private volatile boolean closed;

  Resolver(
      GroupSpec<K, V> spec,
      Groups node,
      Holdings holdings,
      Counters counters,
      Loads<K, V> loads,
      Handover<V> handover,
      Calls calls) {
    this.calls = calls;
    this.spec = spec;
    this.node = node;
    this.holdings = holdings;
    this.counters = counters;
    this.loads = loads;
    this.handover = handover;
    cache = spec.id();
    timeoutNanos = spec.loadTimeout().toNanos();
    fetches = new Flights<>(spec.loadTimeout(), node.threads);
  }

  /** Fills in a lookup, or throws. */
  void resolve(Lookup<K, V> lookup, Mode mode) {
    check(lookup, mode);
    long deadline = node.threads.now() + timeoutNanos;
    while (start(lookup, mode, deadline, true) && !settle(lookup, await(lookup, deadline), mode)) {
      // On to the next node.
    }
    if (!mode.loads()) {
      askPreviousOwners(List.of(lookup), mode);
    }
  }

  /** Fills in each lookup, or throws the first failure. */
  void resolve(List<Lookup<K, V>> lookups, Mode mode) {
    for (Lookup<K, V> lookup : lookups) {
      check(lookup, mode);
    }
    long deadline = node.threads.now() + timeoutNanos;
    List<List<Lookup<K, V>>> batches = start(lookups, mode, deadline, true);
    List<Flight> ends = new ArrayList<>(0);
    while (!batches.isEmpty()) {
      List<Lookup<K, V>> passedOver = new ArrayList<>(0);
      for (Lookup<K, V> lookup : takeFirstToEnd(batches, ends, deadline)) {
        if (!settle(lookup, await(lookup, deadline), mode)) {
          passedOver.add(lookup);
        }
      }
      if (!passedOver.isEmpty()) {
        batches.addAll(start(passedOver, mode, deadline, true));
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
    calls.close();
  }

  boolean isClosed() {
    return closed;
  }

  void checkLength(Lookup<K, V> lookup) {
    if (lookup.bytes.length > node.limits.maxKeyBytes()) {
      throw lookup.error(node.limits.keyTooLong(lookup.bytes.length), null);
    }
  }

  /** Refuses a lookup that its caller should not wait for. */
  void check(Lookup<K, V> lookup, Mode mode) {
    checkLength(lookup);
    if (mode.loads()
        && LoadJob.current() != null
        && (loads.isLoadingHere(lookup.id) || calls.isRunningHere(lookup.id))) {
      throw lookup.error(CYCLE, null);
    }
  }

  /** Puts a lookup in a flight at the next node on its route, and tells whether there is one. */
  boolean start(Lookup<K, V> lookup, Mode mode, long deadline, boolean callerWaits) {
    boolean joined = join(lookup, mode);
    if (joined) {
      launch(List.of(lookup), mode, deadline, callerWaits);
    }
    return joined;
  }

  /** As above for each lookup, and returns a batch for each node. */
  List<List<Lookup<K, V>>> start(
      List<Lookup<K, V>> lookups, Mode mode, long deadline, boolean callerWaits) {
    List<Lookup<K, V>> own = new ArrayList<>(0);
    Map<Peer, List<Lookup<K, V>>> byPeer = new LinkedHashMap<>();
    try {
      for (Lookup<K, V> lookup : lookups) {
        if (join(lookup, mode)) {
          Peer peer = lookup.peer;
          (peer == null ? own : byPeer.computeIfAbsent(peer, unused -> new ArrayList<>()))
              .add(lookup);
        }
      }
    } catch (Throwable e) {
      Flight.failAll(
          lookups.stream().filter(lookup -> lookup.started).map(Lookup::flight).toList(), e);
      throw e;
    }
    List<List<Lookup<K, V>>> batches = new ArrayList<>(byPeer.values());
    if (!own.isEmpty()) {
      batches.add(own);
      launch(own, mode, deadline, false);
    }
    for (List<Lookup<K, V>> batch : byPeer.values()) {
      // Sending on this thread saves a hand-off, but would keep other owners' requests waiting.
      launch(batch, mode, deadline, callerWaits && byPeer.size() == 1);
    }
    return batches;
  }

  /** A read that never loads has nothing to ask of this node, and joins no flight here. */
  private boolean join(Lookup<K, V> lookup, Mode mode) {
    Peer peer = lookup.advance();
    if (peer != null) {
      // Single and bulk loads share a flight; a peek must not wait on either. Each call
      // makes an offer of its own, since an earlier one may have had its turn.
      Fetch name =
          lookup.call != null
              ? new Fetch(peer, mode, lookup.call)
              : new Fetch(peer, mode.loads() ? Mode.LOAD : mode, lookup.id);
      lookup.join(fetches.join(name, lookup.id, lookup.bytes, lookup));
    } else if (mode.loads()) {
      lookup.join(loads.join(lookup.id, lookup.bytes, lookup.call == null ? null : calls, lookup));
    }
    return peer != null || mode.loads();
  }

  /** Sees that the flights which one node's batch has started are answered. */
  private void launch(List<Lookup<K, V>> batch, Mode mode, long deadline, boolean mayBlock) {
    Peer peer = batch.get(0).peer;
    List<Flight> started = new ArrayList<>(batch.size());
    try {
      for (int i = 0; i < batch.size(); i++) {
        Lookup<K, V> lookup = batch.get(i);
        if (!lookup.started) {
          counters.loadsSaved.add(mode.loads() ? 1 : 0);
        } else if (peer == null || !holdings.answer(lookup.flight(), /* loaded= */ false)) {
          started.add(lookup.flight());
        }
      }
      if (peer == null) {
        loads.start(started, mode);
      } else if (!started.isEmpty()) {
        counters.peerFetches.add(started.size());
        peer.ask(cache, mode, started, Duration.ofNanos(deadline - node.threads.now()), mayBlock);
      }
    } catch (Throwable e) {
      Flight.failAll(
          batch.stream().filter(lookup -> lookup.started).map(Lookup::flight).toList(), e);
    }
  }

  /**
   * Removes the batch that is answered in full first, so that a dead node's keys move on without
   * waiting for the others' loads. On a timeout or interrupt it is any, whose own wait then fails.
   *
   * @param ends the end of each batch, as far as an earlier call needed it
   */
  private List<Lookup<K, V>> takeFirstToEnd(
      List<List<Lookup<K, V>>> batches, List<Flight> ends, long deadline) {
    if (batches.size() == 1) {
      ends.clear();
      return batches.remove(0);
    }
    // A loader must wait on this node's loads one at a time, which is how a cycle is found.
    boolean inLoader = LoadJob.current() != null;
    List<Flight> watched = new ArrayList<>();
    for (int i = 0; i < batches.size(); i++) {
      if (i == ends.size()) {
        ends.add(Lookup.endOf(batches.get(i)));
      }
      if (!inLoader || batches.get(i).get(0).peer != null) {
        watched.add(ends.get(i));
      }
    }
    if (!watched.isEmpty() && firstAnswered(watched) == null) {
      Flight any = Flight.after(1, watched);
      try {
        var unused = waitOn(any, any, deadline);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
    int first = Math.max(0, ends.indexOf(firstAnswered(watched)));
    ends.remove(first);
    return batches.remove(first);
  }

  private static @Nullable Flight firstAnswered(List<Flight> flights) {
    for (Flight flight : flights) {
      if (flight.isAnswered()) {
        return flight;
      }
    }
    return null;
  }

  private Outcome await(Lookup<K, V> lookup, long deadline) {
    Flight flight = lookup.flight();
    if (lookup.peer != null && !flight.isAnswered()) {
      forBatch.until(flight);
    } else if (lookup.peer == null && loads.areQuick()) {
      forLoad.until(flight);
    }
    Outcome outcome = await(lookup, flight, flight, deadline);
    return outcome != null ? outcome : timeOut(flight);
  }

  /**
   * Waits for a signal, or returns null at the deadline.
   *
   * @param awaited the flight whose end it depends on
   */
  @Nullable Outcome await(Lookup<K, V> lookup, Flight signal, Flight awaited, long deadline) {
    LoadJob job = signal.isAnswered() ? null : LoadJob.current();
    try {
      if (job != null) {
        // Published before the check, so of two jobs that close a cycle at least one sees it.
        job.waitingFor = awaited;
        if (LoadJob.behind(awaited).contains(job)) {
          throw lookup.error(CYCLE, null);
        }
      }
      return waitOn(signal, awaited, deadline);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw lookup.error("the calling thread was interrupted", e);
    } finally {
      if (job != null) {
        job.waitingFor = null;
      }
    }
  }

  private @Nullable Outcome waitOn(Flight signal, Flight awaited, long deadline)
      throws InterruptedException {
    while (!signal.isAnswered() && deadline - node.threads.now() > STALL_NANOS) {
      if (LoadJob.await(node.threads, signal, node.threads.now() + STALL_NANOS) == null) {
        node.stalls.takeOverIfBlocked(awaited);
      }
    }
    return LoadJob.await(node.threads, signal, deadline);
  }

  Failed timeOut(Flight flight) {
    String whereabouts = flight.whereabouts();
    return Failed.because(
        "no value came within the load-timeout of "
            + Text.of(spec.loadTimeout())
            + (whereabouts == null ? "" : "; " + Text.oneLine(whereabouts)));
  }

  /** Takes a node's answer, and tells whether that ends the lookup. */
  boolean settle(Lookup<K, V> lookup, Outcome outcome, Mode mode) {
    if (outcome instanceof Failed failure) {
      throw lookup.error(failure);
    }
    // The peer will not lend; or this node lent to a call that had ended, and must to a new one.
    if (mode == Mode.BORROW
        && !closed
        && outcome.equals(lookup.peer != null ? Unserved.NO_LOADER : Call.NO_CALLER)) {
      lookup.givesUpOnPeers = true;
      return false;
    }
    if (outcome instanceof Unserved unserved) {
      return passOver(lookup, unserved.reason());
    }
    if (outcome instanceof Found found) {
      try {
        take(lookup, found, mode, sourceOf(lookup));
      } catch (CodecException e) {
        lookup.givesUpOnPeers = ++lookup.undecodable >= MAX_UNDECODABLE;
        if (lookup.peer != null && handover.isOfAnotherShape(e)) {
          counters.peerErrors.increment();
          return false;
        }
        return passOver(lookup, "its value cannot be decoded here: " + e.getMessage());
      }
    } else if (outcome instanceof NotHeld && mode.loads()) {
      return passOver(lookup, "it did not load the key");
    }
    if (lookup.hit && lookup.peer != null && mode != Mode.LOAD_ALL) {
      counters.fetchTimes.record(lookup.flight().startedAt, node.threads.now());
    }
    if (lookup.route.isFailover()) {
      counters.failovers.increment();
    }
    return true;
  }

  private boolean passOver(Lookup<K, V> lookup, String reason) {
    if (closed) {
      throw new IllegalStateException("Cache '" + spec.name() + "' is closed");
    }
    Peer peer = lookup.peer;
    if (peer == null) {
      throw lookup.error("this node cannot load it, because " + reason, null);
    }
    counters.peerErrors.increment();
    node.log.warnSparingly(
        "pass over " + peer.url() + " " + spec.name(),
        "Cache '" + spec.name() + "' passed over " + peer.url() + ", because " + reason);
    return false;
  }

  private Source sourceOf(Lookup<K, V> answered) {
    if (answered.peer == null) {
      return Source.LOAD;
    }
    return answered.call == null && answered.flight().claim()
        ? Source.LONE_FETCH
        : Source.SHARED_FETCH;
  }

  private void take(Lookup<K, V> lookup, Found found, Mode mode, Source source) {
    Held held = found.value();
    boolean exists = held != Held.ABSENT;
    Found own = lookup.own;
    if (own != null && isSame(own.value(), held)) {
      // The caller whose function ran gets the very object back, as it would with no cache.
      if (source != Source.LOAD && !found.fleeting() && holdings.mayMirror(held)) {
        holdings.offer(holdings.mirror, lookup.id, lookup.bytes, own.value());
      }
      return;
    }
    boolean mirrored =
        source != Source.LOAD
            && !found.fleeting()
            && mode != Mode.CONTAINS
            && holdings.mayMirror(held);
    V value = null;
    if (exists && mode != Mode.CONTAINS) {
      boolean spare = source == Source.LONE_FETCH && !mirrored;
      value = spare ? spec.values().consume(held) : spec.values().read(held);
    }
    if (mirrored) {
      holdings.offer(
          holdings.mirror,
          lookup.id,
          lookup.bytes,
          value == null ? held : spec.values().hold(held, value));
    }
    lookup.exists = exists;
    lookup.value = value;
    lookup.hit = !found.loaded();
  }

  private static boolean isSame(Held one, Held other) {
    return one == other
        || (one != Held.ABSENT
            && other != Held.ABSENT
            && Arrays.equals(one.bytes(), other.bytes()));
  }

  /** An owner looks for a moved key only before a load, so a read that never loads looks itself. */
  void askPreviousOwners(List<Lookup<K, V>> lookups, Mode mode) {
    List<Lookup<K, V>> missing =
        lookups.stream().filter(lookup -> !lookup.hit && !lookup.exists).toList();
    try {
      handover.search(
          missing,
          lookup -> lookup.bytes,
          mode,
          /* asOwner= */ false,
          node.threads.now() + node.fleet.peekTimeout().toNanos(),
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
