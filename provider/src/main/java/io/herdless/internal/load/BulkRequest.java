package io.herdless.internal.load;

import io.herdless.internal.load.Event.Answered;
import io.herdless.internal.load.Event.Leased;
import io.herdless.internal.load.Event.OfPart;
import io.herdless.internal.load.Event.Signal;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Peer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A blocking get of many keys with one function. Each key is a {@link Part}, which joins its {@link
 * Offer} as a single get would. The caller's thread repeats these steps until all are settled:
 *
 * <ol>
 *   <li>Ask, with one request for each owner.
 *   <li>Gather leases until each key has had its owner's word: leased, queued or answered.
 *   <li>Make one {@link BulkCall} for the leases.
 *   <li>Wait for the keys that others are loading.
 * </ol>
 *
 * <p>Two rules keep overlapping calls from deadlock. A caller with unused leases waits only for
 * owners' words, which depend on no one's run, and not for long. And it takes no lease while its
 * function runs, or this could happen:
 *
 * <ol>
 *   <li>It is queued for k behind another caller, and calls its function for other keys.
 *   <li>The other fails, and k's lease comes here, to be used when the function has returned.
 *   <li>The function reads k, and waits for that lease to be used.
 * </ol>
 *
 * <p>So such a lease passes on, and the key is asked for again afterwards.
 */
final class BulkRequest<K, V> extends Request<K, V> {
  private static final long TICK_NANOS = Duration.ofMillis(250).toNanos();
  private static final int TICKS_OF_SILENCE = 4;

  /** The leases of a bulk call that has failed pass on one by one, but close together. */
  private static final long FOLLOWER_NANOS = Duration.ofMillis(50).toNanos();

  /** Gathering may use up one part in so many of a lease's time. The rest is the function's. */
  private static final int SHARES_OF_A_LEASE = 4;

  private final Context<K, V> context;
  private final Function<? super Set<K>, ? extends Map<? extends K, ? extends @Nullable V>>
      function;

  // For the caller's thread only.
  private final Set<Part> open = new LinkedHashSet<>();
  private final Set<Part> toAsk = new LinkedHashSet<>();
  private final Map<Peer, List<Flight>> unsent = new LinkedHashMap<>();
  private int awaitingWord;
  private long tickBeganAt;
  private int silentTicks;
  private boolean isGathering;
  private long gatheringEndsAt;
  private boolean expectsFollowers;

  // Changed under this object's lock.
  private final List<Offer<K, V>.Run> leases = new ArrayList<>();
  private volatile boolean isCalling;

  BulkRequest(
      Engine<K, V> engine,
      List<Lookup<K, V>> lookups,
      Function<? super Set<K>, ? extends Map<? extends K, ? extends @Nullable V>> function) {
    super(engine, lookups, Mode.LOAD_ALL, terms());
    this.function = function;
    context = engine.context;
  }

  @Override
  void handleUntilSettled() {
    for (Lookup<K, V> lookup : lookups) {
      lookup.checkLength(context.limits());
      open.add(new Part(lookup));
    }
    toAsk.addAll(open);
    while (!open.isEmpty()) {
      Event event = mailbox.poll();
      if (event instanceof OfPart news) {
        news.part().hear(news.event());
      } else if (deadline - context.now() <= 0) {
        List.copyOf(open).forEach(part -> part.hear(Signal.TIMED_OUT));
      } else if (!toAsk.isEmpty()) {
        askOwners();
      } else if (endsGathering(context.now())) {
        call(List.of());
      } else {
        List<Part> stalled = waitForWork();
        if (!stalled.isEmpty()) {
          call(stalled);
        }
      }
    }
  }

  @Override
  void leaveOffer() {
    open.forEach(Part::leaveOffer);
  }

  private void askOwners() {
    long now = context.now();
    try {
      for (Part part : toAsk) {
        // A part can be told twice to ask again, and must not wait in two places.
        part.leaveOffer();
        part.setAwaitsWord(true);
        engine.offers.join(part, now);
      }
    } finally {
      // Other callers may have joined these offers, and count on their being sent.
      toAsk.clear();
      List<Flight> here = unsent.remove(engine.self);
      unsent.forEach(
          (peer, asks) -> context.ask(peer, Mode.OFFER, asks, context.timeoutNanos(), false));
      unsent.clear();
      if (here != null) {
        context.ask(engine.self, Mode.OFFER, here, context.timeoutNanos(), false);
      }
    }
    restartSilence();
  }

  private void restartSilence() {
    tickBeganAt = context.now();
    silentTicks = 0;
  }

  /**
   * Tells whether to use the leases that it has. An owner may be dead, or of a release that does
   * not say when a key is queued, so some words never come. Those for very many keys take a while,
   * so it goes by the silence since the last. That is counted in ticks, or a long pause of this JVM
   * would split the call although the words lay unread in a socket.
   */
  private boolean endsGathering(long now) {
    if (!isGathering || nextTick() - now > 0) {
      return false;
    }
    tickBeganAt = now;
    return awaitingWord == 0 || ++silentTicks >= TICKS_OF_SILENCE || gatheringEndsAt - now <= 0;
  }

  private long nextTick() {
    long tick = awaitingWord > 0 ? TICK_NANOS : expectsFollowers ? FOLLOWER_NANOS : 0;
    return earlier(tickBeganAt + tick, gatheringEndsAt);
  }

  /**
   * Takes events until there is something else to do. As {@link Request} does for one key, it looks
   * for a cycle, gives up its permit meanwhile, and sees whether this thread is in its own way.
   *
   * @return the parts whose loads cannot end before this thread goes on
   */
  private List<Part> waitForWork() {
    Attempt<?, ?> inside = Attempt.current();
    Lookup<K, V> circular = inside == null ? null : WaitGraph.leadingTo(inside, this);
    if (circular != null) {
      throw circular.circularError();
    }
    LoadPool permits = inside == null ? null : inside.permitFrom;
    if (permits != null) {
      permits.release();
    }
    try {
      long look = context.now() + STALL_NANOS;
      while (!open.isEmpty() && toAsk.isEmpty()) {
        if (mailbox.take(earlier(isGathering ? nextTick() : look, deadline))
            instanceof OfPart news) {
          news.part().hear(news.event());
          continue;
        } else if (isGathering || deadline - look <= 0) {
          break;
        }
        Set<Lookup<K, V>> blocked = new HashSet<>(WaitGraph.blockedByThisThread(this));
        List<Part> stalled =
            open.stream().filter(part -> !part.hasRun && blocked.contains(part.lookup)).toList();
        if (!stalled.isEmpty()) {
          return stalled;
        }
        look = context.now() + STALL_NANOS;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      for (Part part : List.copyOf(open)) {
        if (!part.settleForOwn()) {
          throw part.lookup.interruptedError(e);
        }
        part.finish();
      }
    } finally {
      if (permits != null) {
        permits.reacquire();
      }
    }
    return List.of();
  }

  /** Calls the function for the leases that it has, and for this caller alone for stalled parts. */
  private void call(List<Part> stalled) {
    List<FunctionCall<K, V>> shares = new ArrayList<>();
    List<Offer<K, V>.Run> won;
    synchronized (this) {
      isCalling = true;
      won = List.copyOf(leases);
      leases.clear();
    }
    isGathering = false;
    expectsFollowers = false;
    try {
      for (Part part : stalled) {
        part.leaveOffer();
        shares.add(part.functionAlone());
      }
      for (Offer<K, V>.Run run : won) {
        if (run.claim()) {
          shares.add(run);
        }
      }
      if (!shares.isEmpty()) {
        new BulkCall<>(context, shares, function).runOnCaller();
      }
    } finally {
      isCalling = false;
    }
  }

  private static long earlier(long one, long other) {
    return one - other < 0 ? one : other;
  }

  /** Those of any get with a function. Only the terms are used. */
  private static <K, V> Work<K, V> terms() {
    return Work.of(
        key -> {
          throw new AssertionError("A bulk call does the work of each key");
        },
        value -> true);
  }

  /** One key. Its offer takes it for a caller, and all that it is told goes to the one mailbox. */
  final class Part extends Request<K, V> {
    private final Lookup<K, V> lookup;
    private boolean awaitsWord;

    private Part(Lookup<K, V> lookup) {
      super(BulkRequest.this, lookup);
      this.lookup = lookup;
    }

    @Override
    void post(Event event) {
      mailbox.post(new OfPart(this, event));
    }

    @Override
    void tellQueued() {
      post(Signal.QUEUED);
    }

    @Override
    boolean hasMovedOn() {
      return isCalling;
    }

    @Override
    boolean takeLease(Offer<K, V>.Run run) {
      synchronized (BulkRequest.this) {
        if (isCalling) {
          return false;
        }
        leases.add(run);
      }
      post(new Leased(run));
      return true;
    }

    @Override
    void missLease() {
      post(new Answered(null, null, false));
    }

    @Override
    void ask(long now) {
      toAsk.add(this);
    }

    @Override
    void send(Peer owner, Mode offered, Flight ask) {
      if (offered == Mode.OFFER) {
        unsent.computeIfAbsent(owner, unused -> new ArrayList<>()).add(ask);
      } else {
        context.ask(owner, offered, List.of(ask), context.timeoutNanos(), false);
      }
    }

    private void hear(Event event) {
      if (lookup.isSettled) {
        return;
      }
      boolean isLease = event instanceof Leased && !hasRun;
      if (awaitsWord || isLease) {
        restartSilence();
      }
      if (isLease && !isGathering) {
        isGathering = true;
        gatheringEndsAt = tickBeganAt + context.timeoutNanos() / SHARES_OF_A_LEASE;
      }
      expectsFollowers |= isLease && !awaitsWord && open.size() > 1;
      setAwaitsWord(false);
      if (!(event instanceof Leased)) {
        handle(event);
      }
      if (isSettled()) {
        finish();
      }
    }

    private void setAwaitsWord(boolean awaits) {
      awaitingWord += (awaits ? 1 : 0) - (awaitsWord ? 1 : 0);
      awaitsWord = awaits;
    }

    private void finish() {
      lookup.isSettled = true;
      open.remove(this);
      toAsk.remove(this);
      leaveOffer();
    }
  }
}
