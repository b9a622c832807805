package io.herdless.internal.load;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.Text;
import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.load.Event.Answered;
import io.herdless.internal.load.Event.Leased;
import io.herdless.internal.load.Event.Ran;
import io.herdless.internal.load.Event.Signal;
import io.herdless.internal.load.Event.Threw;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Failed;
import io.herdless.internal.peer.Outcome.Found;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.stats.Tracer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One caller's get after a miss, for one key or many:
 *
 * <ol>
 *   <li>Ask the first node on each key's ring that is up, which may be this one. A caller with a
 *       function joins the key's {@link Offer}, which asks for it.
 *   <li>If that node cannot serve the key, ask the next, where all callers meet again.
 *   <li>Decode the answer, and offer a peer's to the mirror.
 * </ol>
 *
 * <p>All that happens to it arrives as an {@link Event}. A caller that blocks handles these on its
 * own thread, and otherwise one of the node's does, so codecs stay off the threads that read from
 * peers. No load needs its caller once it has been asked for, so overlapping bulk calls cannot
 * deadlock. However the get ends, it goes through {@link #exit}.
 */
public sealed class Request<K, V> permits BulkRequest, BulkRequest.Part {
  static final long STALL_NANOS = Duration.ofMillis(400).toNanos();

  final Engine<K, V> engine;
  final List<Lookup<K, V>> lookups;
  final Mode mode;
  final Mailbox<Event> mailbox;
  final long startedAt;
  final long deadline;

  /** The offer that it has joined, if it has brought a function. */
  volatile @Nullable Offer<K, V> offer;

  /** Whether its function has begun, or been left to the node's threads. It runs at most once. */
  volatile boolean hasRun;

  private final @Nullable Work<K, V> work;
  private final Context<K, V> context;
  private boolean blocks;
  private boolean isCounted;
  private String trace = "";
  private Tracer.@Nullable Span span;
  private @Nullable Ran own;
  private int unsettled;
  private final AtomicBoolean exited = new AtomicBoolean();

  Request(Engine<K, V> engine, List<Lookup<K, V>> lookups, Mode mode, @Nullable Work<K, V> work) {
    this.engine = engine;
    this.lookups = lookups;
    this.mode = mode;
    this.work = work;
    context = engine.context;
    mailbox = new Mailbox<>(context.scheduler());
    unsettled = lookups.size();
    startedAt = context.now();
    // A lease lasts one timeout, so a caller with a function must outlast it to get the next.
    deadline = startedAt + context.timeoutNanos() * (work == null ? 1 : 2);
  }

  /** One key of a blocking get, which has its thread, its terms and its time. */
  Request(Request<K, V> whole, Lookup<K, V> lookup) {
    engine = whole.engine;
    lookups = List.of(lookup);
    mode = whole.mode;
    work = whole.work;
    context = whole.context;
    mailbox = whole.mailbox;
    unsettled = 1;
    startedAt = whole.startedAt;
    deadline = whole.deadline;
    blocks = true;
    trace = whole.trace;
  }

  /** Has it counted and traced as a caller's read. */
  public Request<K, V> counted() {
    isCounted = true;
    Tracer tracer = lookups.isEmpty() ? null : context.tracer().get();
    if (tracer != null) {
      span = tracer.miss(context.cache().name());
      String parent = span.asParent();
      trace = parent.length() > Tracer.MAX_PARENT_LENGTH ? "" : parent;
    }
    return this;
  }

  /** Fills in each lookup, or throws the first failure. What a function threw is not wrapped. */
  public void await() {
    blocks = true;
    Attempt<?, ?> inside = Attempt.current();
    Request<?, ?> before = inside == null ? null : inside.waitingFor;
    if (inside != null) {
      inside.waitingFor = this;
    }
    Throwable failure = null;
    try {
      if (span == null) {
        handleUntilSettled();
      } else {
        span.within(this::handleUntilSettled);
      }
    } catch (Throwable e) {
      failure = e;
      throw e;
    } finally {
      if (inside != null) {
        inside.waitingFor = before;
      }
      exit(failure);
    }
  }

  /** As {@link #await}, without waiting. Whatever is done to the future ends this wait alone. */
  public <T extends @Nullable Object> CompletableFuture<T> start(Supplier<T> result) {
    CompletableFuture<T> future = new CompletableFuture<>();
    Consumer<Event> handler = event -> step(() -> handle(event), future, result);
    step(this::begin, future, result);
    if (usesOwnThread()) {
      // A method starts on its caller's thread, which so stays until it knows who has the lease.
      step(this::linger, future, result);
      while (!future.isDone() && !mailbox.detach(context.callbacks(), handler, true)) {
        handler.accept(requireNonNull(mailbox.poll()));
      }
    } else {
      var unused = mailbox.detach(context.callbacks(), handler, false);
    }
    engine.futures.add(this);
    Future<?> timer =
        context
            .scheduler()
            .after(
                Duration.ofNanos(deadline - context.now()), () -> mailbox.post(Signal.TIMED_OUT));
    var unused =
        future.whenComplete(
            (value, thrown) -> {
              timer.cancel(false);
              engine.futures.remove(this);
              exit(thrown);
            });
    if (engine.isClosed()) {
      mailbox.post(Signal.CLOSED);
    }
    return future;
  }

  /** Whether its function is shared only if the caller's own thread starts it. */
  boolean usesOwnThread() {
    return blocks || (work != null && work.linger() != null);
  }

  boolean blocks() {
    return blocks;
  }

  /** Whether its function needs its caller's thread, and that is now doing something else. */
  boolean hasMovedOn() {
    return !blocks && usesOwnThread() && mailbox.isDetached();
  }

  boolean mayShare() {
    Work.Method<V> method = work().method();
    return method == null || method.mayShare();
  }

  boolean hasExited() {
    return exited.get();
  }

  Work<K, V> work() {
    return requireNonNull(work);
  }

  String trace() {
    return trace;
  }

  boolean isSettled() {
    return unsettled == 0;
  }

  void post(Event event) {
    mailbox.post(event);
  }

  /** Sends what the offer that it has just joined has to ask of the owner. */
  void send(Peer owner, Mode offered, Flight ask) {
    context.ask(owner, offered, List.of(ask), context.timeoutNanos(), blocks);
  }

  /** Hands a lease to the caller's thread, and tells whether that is there to use it. */
  boolean takeLease(Offer<K, V>.Run run) {
    return mailbox.postIfAttached(new Leased(run));
  }

  /** Hears that its offer has let it go, and has its function run for it alone. */
  void missLease() {
    if (usesOwnThread() && !hasMovedOn()) {
      post(Signal.STALLED);
    } else {
      context.pool().submit(functionAlone());
    }
  }

  /** Frees a thread that is waiting only to learn whether it is to start its method. */
  void tellQueued() {
    if (work().patience() == Work.Patience.NONE && usesOwnThread()) {
      var unused = mailbox.postIfAttached(Signal.STALLED);
    } else if (!blocks && usesOwnThread() && !work().isImpatient()) {
      var unused = mailbox.postIfAttached(Signal.QUEUED);
    }
  }

  /** Runs the caller's function for it alone, with no lease, and keeps nothing. */
  FunctionCall<K, V> functionAlone() {
    hasRun = true;
    return new FunctionCall<>(this) {
      @Override
      void onResult(@Nullable V value, Found found) {
        post(new Ran(value, found.value(), true));
      }

      @Override
      void onFailure(Throwable thrown, boolean isCallersOwn) {
        post(new Threw(thrown));
      }
    };
  }

  private void exit(@Nullable Throwable failure) {
    if (!exited.compareAndSet(false, true)) {
      return;
    }
    leaveOffer();
    for (int i = 0; isCounted && i < lookups.size(); i++) {
      (lookups.get(i).hit ? context.counters().peerHits : context.counters().misses).increment();
    }
    if (span != null) {
      span.end(failure);
    }
  }

  void leaveOffer() {
    Offer<K, V> joined = offer;
    if (joined != null) {
      joined.leave(this);
    }
  }

  void handleUntilSettled() {
    begin();
    while (unsettled > 0) {
      Event event = mailbox.poll();
      handle(event != null ? event : block());
    }
  }

  /** Keeps the caller's thread for as long as a lease may be about to reach it. */
  private void linger() {
    long limit = work().isImpatient() ? deadline : startedAt + context.patienceNanos();
    try {
      for (Event event; unsettled > 0 && !hasRun && (event = mailbox.take(limit)) != null; ) {
        Offer<K, V> joined = offer;
        if (event == Signal.QUEUED && joined != null) {
          long enough = joined.startedAt() + requireNonNull(work().linger()).toNanos();
          limit = enough - limit < 0 ? enough : limit;
        }
        handle(event);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private <T extends @Nullable Object> void step(
      Runnable step, CompletableFuture<T> future, Supplier<T> result) {
    try {
      if (!future.isDone()) {
        step.run();
        if (unsettled == 0) {
          exit(null);
          future.complete(result.get());
        }
      }
    } catch (Throwable e) {
      exit(e);
      future.completeExceptionally(e);
    }
  }

  /** Waits for the next event, and now and then looks whether this thread is in its own way. */
  private Event block() {
    Attempt<?, ?> inside = Attempt.current();
    Lookup<K, V> circular = inside == null ? null : WaitGraph.leadingTo(inside, this);
    if (circular != null && work != null && work.isMethod() && !hasRun) {
      // With no cache it would simply run.
      return Signal.STALLED;
    } else if (circular != null) {
      throw circular.circularError();
    }
    if (work == null && lookups.get(0).walk.peer() != null) {
      engine.forPeer.until(mailbox);
    }
    LoadPool permits = inside == null || mailbox.isAnswered() ? null : inside.permitFrom;
    if (permits != null) {
      permits.release();
    }
    try {
      while (true) {
        long look = context.now() + STALL_NANOS;
        Event event = mailbox.take(deadline - look < 0 ? deadline : look);
        if (event != null || deadline - look < 0) {
          return event != null ? event : Signal.TIMED_OUT;
        }
        if (!hasRun && !WaitGraph.blockedByThisThread(this).isEmpty()) {
          return Signal.STALLED;
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      if (own != null) {
        return Signal.TIMED_OUT;
      }
      throw firstWaiting().interruptedError(e);
    } finally {
      if (permits != null) {
        permits.reacquire();
      }
    }
  }

  /**
   * Loads keys whose load cannot end before this thread goes on. The thread is in the middle of
   * something, and may see state that is half updated, so the values are for this caller alone. The
   * blocked load ends once the lock is free, and its value is the one that is kept.
   */
  private void loadAlone() {
    if (work != null) {
      leaveOffer();
      functionAlone().runOnCaller();
      return;
    }
    List<LoaderCall.Target> targets = new ArrayList<>();
    for (Lookup<K, V> lookup : WaitGraph.blockedByThisThread(this)) {
      Flight own = context.origin() == null ? null : requireNonNull(lookup.batch).withdraw(lookup);
      if (own != null) {
        targets.add(new LoaderCall.Alone(lookup.id, own));
      }
    }
    if (!targets.isEmpty()) {
      new LoaderCall<>(context, targets, mode).runOnCaller();
    }
  }

  private void begin() {
    for (int i = 0; i < lookups.size(); i++) {
      Lookup<K, V> lookup = lookups.get(i);
      lookup.checkLength(context.limits());
      if (work == null) {
        lookup.walk.begin(context.fleet(), lookup.bytes);
      }
    }
    ask(startedAt);
  }

  final void handle(Event event) {
    if (event instanceof Batch<?, ?> batch) {
      batch.settle();
    } else if (event instanceof Answered answered) {
      Outcome outcome = answered.outcome();
      if (outcome instanceof Found found && isForItsOwnCallerAlone(found)) {
        runForItself();
      } else if (outcome == null
          || !settle(lookups.get(0), outcome, answered.from(), answered.from() != null, false)) {
        askAgainUnlessItRan();
      } else if (answered.isFailover()) {
        context.counters().failovers.increment();
      }
    } else if (event instanceof Leased leased) {
      leased.run().beginOnCaller();
    } else if (event instanceof Ran ran) {
      own = ran;
      if (ran.isFinal()) {
        takeOwn(ran);
      }
    } else if (event instanceof Threw threw) {
      throw Request.<RuntimeException>rethrow(threw.thrown());
    } else if (event == Signal.STALLED && !hasRun) {
      loadAlone();
    } else if (event == Signal.TIMED_OUT) {
      timeOut();
    } else if (event == Signal.CLOSED) {
      throw context.closedError();
    }
  }

  void ask(long now) {
    if (work != null) {
      engine.offers.join(this, now);
      // Its future may have been cancelled meanwhile.
      if (hasExited()) {
        leaveOffer();
      }
    } else {
      Batch.sendAll(this, lookups, now);
    }
  }

  /**
   * Takes a node's answer, and tells whether that ends the lookup.
   *
   * @param from null for this node
   * @param isUnshared whether no one else has the answer's bytes
   */
  boolean settle(
      Lookup<K, V> lookup,
      Outcome outcome,
      @Nullable Peer from,
      boolean mayMirror,
      boolean isUnshared) {
    if (outcome instanceof Found found && hasRun && own == null && !context.isKept(found)) {
      // Its own function has begun, so it waits for that, not for another's null or vetoed value.
      return false;
    } else if (outcome instanceof Found found) {
      try {
        take(lookup, found, mayMirror, isUnshared);
      } catch (CodecException e) {
        String reason = "its value cannot be decoded here: " + e.getMessage();
        Peer sender = requirePeer(lookup, from, reason);
        if (!context.isOfAnotherShape(e)) {
          context.notePassedOver(sender, reason);
        }
        lookup.walk.avoid(Set.of(sender));
        return false;
      }
    } else if (outcome instanceof Failed failure) {
      if (hasRun) {
        return false;
      }
      throw lookup.error(failure, from);
    } else if (outcome instanceof Unserved || mode.loads()) {
      String reason = Context.whyNotServed(outcome);
      context.notePassedOver(requirePeer(lookup, from, reason), reason);
      lookup.walk.passOver();
      return false;
    }
    if (lookup.hit && from != null && mode != Mode.LOAD_ALL) {
      Fetches.Fetch fetch = lookup.fetch;
      context
          .counters()
          .fetchTimes
          .record(fetch == null ? startedAt : fetch.startedAt, context.now());
    }
    unsettled--;
    return true;
  }

  /** Returns the peer that could not serve a key. After this node there is none to move on to. */
  private Peer requirePeer(Lookup<K, V> lookup, @Nullable Peer from, String reason) {
    if (engine.isClosed()) {
      throw context.closedError();
    } else if (from == null) {
      throw lookup.error("this node cannot load it, because " + reason, null);
    }
    return from;
  }

  private void take(Lookup<K, V> lookup, Found found, boolean mayMirror, boolean isUnshared) {
    Held held = found.value();
    boolean mirrored =
        mayMirror
            && !found.fleeting()
            && mode != Mode.CONTAINS
            && context.storage().mayMirror(held);
    Ran ran = own;
    if (ran != null && ran.held().isSameAs(held)) {
      // The caller whose function ran gets the very object back, as it would with no cache.
      lookup.value = valueOf(ran);
      held = ran.held();
    } else if (held != Held.ABSENT && mode != Mode.CONTAINS) {
      V value =
          isUnshared && !mirrored ? context.values().consume(held) : context.values().read(held);
      held = mirrored ? context.values().hold(held, value) : held;
      lookup.value = value;
    }
    if (mirrored) {
      context.storage().mirror(lookup.id, lookup.bytes, held);
    }
    lookup.exists = held != Held.ABSENT;
    lookup.hit = !found.loaded();
  }

  /**
   * A method's result that is not kept says nothing of what another call would get. It may be a
   * null from before this caller's insert, or a draft that only its own caller may see.
   */
  private boolean isForItsOwnCallerAlone(Found found) {
    return work != null && work.isMethod() && !context.isKept(found);
  }

  /** It asks for no lease, or the callers of such a key would all run one after another. */
  private void runForItself() {
    if (!settleForOwn() && !hasRun) {
      missLease();
    }
  }

  private void askAgainUnlessItRan() {
    if (!settleForOwn() && !hasRun) {
      ask(context.now());
    }
  }

  /** Ends it with its own function's result, and tells whether there is one. */
  final boolean settleForOwn() {
    if (own != null) {
      takeOwn(own);
    }
    return own != null;
  }

  private void takeOwn(Ran ran) {
    lookups.get(0).value = valueOf(ran);
    unsettled = 0;
  }

  private void timeOut() {
    if (settleForOwn()) {
      return;
    }
    Lookup<K, V> late = firstWaiting();
    Offer<K, V> joined = offer;
    Flight asked = late.fetch;
    String whereabouts =
        joined != null ? joined.whereaboutsAnywhere() : asked == null ? null : asked.whereabouts();
    String reason =
        "no value came within the load-timeout of "
            + Text.of(context.loadTimeout())
            + (whereabouts == null ? "" : "; " + Text.oneLine(whereabouts));
    throw late.error(Failed.because(reason), joined != null ? joined.peer() : late.walk.peer());
  }

  private Lookup<K, V> firstWaiting() {
    return lookups.stream().filter(Lookup::isWaiting).findFirst().orElse(lookups.get(0));
  }

  @SuppressWarnings("unchecked") // Its own function returned it.
  private @Nullable V valueOf(Ran ran) {
    return (V) ran.value();
  }

  @SuppressWarnings("unchecked") // A function may have thrown a checked exception by stealth.
  private static <T extends Throwable> RuntimeException rethrow(Throwable thrown) throws T {
    throw (T) thrown;
  }
}
