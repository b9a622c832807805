package io.herdless.internal.load;

import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.runtime.BriefWait;
import io.herdless.internal.runtime.Sweeper;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One cache's misses on one node: those of its own callers, and those that peers bring to it. */
public final class Engine<K, V> {
  private static final int SWEEPS_PER_TIMEOUT = 10;
  private static final long LONGEST_SWEEP_NANOS = Duration.ofMillis(100).toNanos();

  final Context<K, V> context;
  final PreviousOwners previousOwners;
  final Fetches fetches;
  final Loads<K, V> loads;
  final Offers<K, V> offers;

  /** This node, which its own callers and leases ask as they would any other. */
  final Peer self = new Self();

  /** When many callers wait on one batch, letting the others run first is often wait enough. */
  final BriefWait forPeer = new BriefWait(8, Duration.ofMillis(1));

  /** The gets that no thread waits for. One may be waiting for nothing but its own function. */
  final Set<Request<K, V>> futures = Collections.synchronizedSet(new LinkedHashSet<>());

  private final Sweeper sweeper;
  private volatile boolean closed;

  public Engine(Context<K, V> context, PreviousOwners previousOwners) {
    this.context = context;
    this.previousOwners = previousOwners;
    fetches = new Fetches(context.timeoutNanos());
    loads = new Loads<>(this);
    offers = new Offers<>(this);
    long interval = Math.min(context.timeoutNanos() / SWEEPS_PER_TIMEOUT, LONGEST_SWEEP_NANOS);
    sweeper = new Sweeper(context.scheduler(), Duration.ofNanos(interval), this::sweep);
  }

  public Lookup<K, V> lookup(K key, Object id) {
    return new Lookup<>(context.cache().name(), key, id, context.keys().bytes(id));
  }

  public Request<K, V> request(List<Lookup<K, V>> lookups, Mode mode) {
    return new Request<>(this, lookups, mode, null);
  }

  public Request<K, V> request(Lookup<K, V> lookup, Work<K, V> work) {
    return new Request<>(this, List.of(lookup), Mode.OFFER, work);
  }

  /** A get whose one function loads many keys. It is for {@link Request#await} only. */
  public Request<K, V> bulkRequest(
      List<Lookup<K, V>> lookups,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends @Nullable V>> function) {
    return new BulkRequest<>(this, lookups, function);
  }

  /**
   * Answers keys that this node was found not to hold. It is fit for an I/O thread. It never waits
   * on a fetch, so nodes whose rings disagree cannot wait on each other.
   *
   * @param asker the node that asks, without which an offer is taken for a plain load
   */
  public void serve(Mode mode, List<Flight> flights, @Nullable Peer asker) {
    if (mode.loads()) {
      loads.join(mode.isOffer() && asker == null ? Mode.LOAD : mode, flights, asker);
      return;
    }
    for (Flight flight : flights) {
      Object id = context.keys().idOfBytes(flight.key());
      if (mode == Mode.COLLECT) {
        offers.collect(id, flight);
      } else if (mode == Mode.POLL) {
        offers.poll(id, flight);
      } else {
        loads.peek(id, flight);
      }
    }
  }

  /** The keys that this node is loading as their owner. */
  public List<Pending> loadsUnderWay() {
    return List.copyOf(loads.all());
  }

  /** The keys whose functions have begun here, and whose owners have yet to get the result. */
  public List<Pending> leasesUnderWay() {
    return offers.leased();
  }

  /** Call it before a close, while peers can still reach the cache. It blocks, but not for long. */
  public void awaitCollection() {
    offers.awaitCollection();
  }

  /** Releases every waiter, and interrupts the loads. */
  public void close() {
    closed = true;
    offers.close();
    fetches.close();
    loads.close();
    context.pool().cancelAll(context);
    // In the order of their start, so that a simulated run repeats exactly.
    List.copyOf(futures).forEach(request -> request.mailbox.post(Event.Signal.CLOSED));
  }

  /**
   * Call it after adding anything that a close must end. Either {@link #close} sees that, or this
   * sees the close.
   */
  boolean isClosed() {
    return closed;
  }

  /** Call it after adding a load or an offer, so that its leases run out. */
  void watch() {
    sweeper.wake();
  }

  /** The attempts on this node that a key's value is expected from. */
  List<Attempt<?, ?>> attemptsFor(Object id) {
    return Stream.<@Nullable Attempt<?, ?>>of(offers.attemptFor(id), loads.attemptFor(id))
        .filter(Objects::nonNull)
        .toList();
  }

  private boolean sweep() {
    boolean anyOffer = offers.sweep();
    return loads.sweep() || anyOffer;
  }

  private final class Self implements Peer {
    @Override
    public String url() {
      return "this node";
    }

    @Override
    public void ask(
        CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock) {
      serve(mode, flights, this);
    }
  }
}
