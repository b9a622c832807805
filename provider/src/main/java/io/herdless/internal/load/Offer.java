package io.herdless.internal.load;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Flight.Notice;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Failed;
import io.herdless.internal.peer.Outcome.Found;
import io.herdless.internal.peer.Outcome.Kept;
import io.herdless.internal.peer.Outcome.NotHeld;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.peer.Peer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * This node's callers that have brought a function for one key. It asks the key's owner on their
 * behalf, has one of them run its function for each lease, and holds the result until an owner has
 * it. It outlives any of its callers, and if the owner dies it asks the next, with no second run.
 *
 * <pre>
 * state     event                                           next
 * WAITING   a lease                                         RUNNING
 * WAITING   the last caller leaves                          CLOSED
 * RUNNING   a function returns, or its transaction commits  READY
 * RUNNING   it fails, rolls back or outlasts its lease      WAITING, and the lease goes back
 * RUNNING   an impatient caller has waited long enough      RUNNING, and one more is asked for
 * WAITING   a value, after its lease had run out            READY
 * any       the owner cannot serve                          the same, and the next node is asked
 * any       the owner answers, or the cache closes          CLOSED
 * </pre>
 */
final class Offer<K, V> implements Pending, Flight.Locator {
  enum State {
    WAITING,
    RUNNING,
    READY,
    CLOSED
  }

  /** What the owner has said of an ask. */
  private enum Word {
    NONE,
    QUEUED,
    /** It has granted a lease, and will collect later. The callers need not wait for that. */
    DEFERRED,
    COLLECTING
  }

  /** One request to an owner. It is good for one lease, and only the latest is listened to. */
  private final class Ask extends Flight {
    final @Nullable Peer peer = walk.peer();
    final boolean isFailover = walk.isFailover();
    final Mode mode;
    Word word = Word.NONE;

    Ask(Mode mode, String trace) {
      super(key, trace);
      this.mode = mode;
    }

    boolean isLeased() {
      return word == Word.DEFERRED || word == Word.COLLECTING;
    }

    @Override
    public void onNotice(Notice notice) {
      if (notice == Notice.LEASED) {
        leased(this, null);
      } else {
        queued(this);
      }
    }

    @Override
    protected void onAnswer(Outcome outcome) {
      answered(this, outcome);
    }
  }

  /** One caller's function under a lease. */
  final class Run extends FunctionCall<K, V> {
    private final long leasedAt;
    private long expiresAt;

    private Run(Request<K, V> caller, long now) {
      super(caller);
      leasedAt = now;
      expiresAt = now + context.timeoutNanos();
    }

    /** Runs it on this thread, unless its lease has gone meanwhile. */
    void beginOnCaller() {
      if (claim()) {
        runOnCaller();
      }
    }

    /** Tells whether its lease is still there. If so, the caller must now see that it ends. */
    boolean claim() {
      synchronized (Offer.this) {
        boolean isLive = runs.contains(this);
        if (isLive) {
          caller.hasRun = true;
        }
        return isLive;
      }
    }

    @Override
    int stillWanted() {
      return isDone() && caller.hasExited() ? 0 : 1;
    }

    @Override
    void onResult(@Nullable V value, Found found) {
      Work.Method<V> method = caller.work().method();
      CompletableFuture<Boolean> commit = method == null ? null : method.commit();
      Boolean isCommitted = commit == null ? Boolean.TRUE : commit.getNow(null);
      if (isInDoubt() || Boolean.FALSE.equals(isCommitted)) {
        withhold(this);
        caller.post(new Event.Ran(value, found.value(), true));
        return;
      } else if (isCommitted != null) {
        caller.post(new Event.Ran(value, found.value(), false));
        if (!finish(this, found)) {
          caller.post(new Event.Ran(value, found.value(), true));
        }
        return;
      }
      holdBack(this);
      caller.post(new Event.Ran(value, found.value(), true));
      whenComplete(
          requireNonNull(commit),
          false,
          (committed, thrown) -> {
            if (Boolean.TRUE.equals(committed)) {
              var unused = finish(this, found);
            } else {
              withhold(this);
            }
          });
    }

    /** The others that need the pool would each wait for a lease, only to be refused in turn. */
    @Override
    void onNoThread(Failed refusal) {
      List<Request<K, V>> others;
      synchronized (Offer.this) {
        if (runs.size() != 1) {
          return;
        }
        Predicate<Request<K, V>> needsPool = other -> !other.usesOwnThread();
        others = waiting.stream().filter(needsPool).toList();
        waiting.removeIf(needsPool);
      }
      others.forEach(other -> other.post(new Event.Answered(refusal, null, false)));
    }

    @Override
    void onFailure(Throwable thrown, boolean isCallersOwn) {
      drop(this, isCallersOwn ? null : thrown);
      caller.post(new Event.Threw(thrown));
    }
  }

  /** An owner that takes no offers from this node would run its loader for each, without end. */
  private static final int MOST_OFFERS_OF_A_VALUE = 3;

  final Object id;
  private final byte[] key;
  private final long startedAt;
  private final Engine<K, V> engine;
  private final Context<K, V> context;

  // Guarded by this.
  private final Walk walk = new Walk();
  private final Deque<Request<K, V>> waiting = new ArrayDeque<>(2);

  /** The callers that need no lease any more: they have had one, or the result is for them. */
  private final List<Request<K, V>> served = new ArrayList<>(1);

  /** Those whose lease has not run out. There is more than one only for impatient callers. */
  private final List<Run> runs = new ArrayList<>(1);

  /** The owners' requests for the result. */
  private final List<Flight> collects = new ArrayList<>(0);

  private @Nullable Ask ask;
  private @Nullable Found result;

  /** Whether callers get the result at once, before the owner has it. */
  private boolean isReleased;

  /** How many offers have ended without bringing the result to an owner. */
  private int earlierOffers;

  /** What the owner is told when a lease next goes back. */
  private Unserved giveBack = Unserved.NO_CALLER;

  private boolean anyImpatient;
  private boolean hasFailedOnce;
  private volatile boolean closed;

  Offer(Engine<K, V> engine, Object id, byte[] key, long now) {
    this.engine = engine;
    this.id = id;
    this.key = key;
    context = engine.context;
    startedAt = now;
    walk.begin(context.fleet(), key);
  }

  @Override
  public byte[] key() {
    return key;
  }

  @Override
  public long startedAt() {
    return startedAt;
  }

  @Override
  public boolean isDone() {
    return closed;
  }

  synchronized State state() {
    if (closed) {
      return State.CLOSED;
    }
    return result != null ? State.READY : runs.isEmpty() ? State.WAITING : State.RUNNING;
  }

  /** Takes on a caller, unless it is closed. The caller must then {@link #advance} it. */
  boolean add(Request<K, V> caller) {
    Found released;
    boolean isQueued;
    synchronized (this) {
      if (closed) {
        return false;
      }
      if (walk.avoid(caller.lookups.get(0).walk.undecodable())) {
        ask = null;
      }
      released = isReleased ? result : null;
      // A result that is ready is no run to wait for, and this caller may yet need a lease.
      isQueued = result == null && (!runs.isEmpty() || (ask != null && ask.word == Word.QUEUED));
      if (released == null) {
        caller.offer = this;
        waiting.add(caller);
        anyImpatient |= caller.work().isImpatient();
      }
    }
    if (released != null) {
      caller.post(new Event.Answered(released, null, false));
    } else if (isQueued) {
      caller.tellQueued();
    }
    return true;
  }

  /**
   * Lets go of a caller. A function that has begun goes on, and keeps its lease, since the load
   * belongs to the key. A lease that the caller has yet to use goes back.
   */
  void leave(Request<K, V> caller) {
    synchronized (this) {
      if (!waiting.remove(caller) && !served.remove(caller)) {
        return;
      }
      if (!caller.hasRun) {
        runs.removeIf(run -> run.caller == caller);
      }
    }
    advance(context.now(), null);
  }

  /**
   * Does what its state calls for: gives back a lease that no one is using, asks the owner, or
   * closes.
   *
   * @param sender the caller whose thread this is, if it is to do the sending
   */
  void advance(long now, @Nullable Request<K, V> sender) {
    List<Flight> unused = List.of();
    Ask next = null;
    Unserved reason;
    synchronized (this) {
      if (closed) {
        return;
      }
      reason = giveBack;
      giveBack = Unserved.NO_CALLER;
      if (state() == State.WAITING) {
        unused = takeAll(collects);
        ask = ask != null && ask.isLeased() ? null : ask;
        closed = waiting.isEmpty() && served.isEmpty();
      }
      Mode mode = closed ? null : nextAsk(now);
      if (mode != null) {
        next = new Ask(mode, waiting.isEmpty() ? "" : waiting.element().trace());
        ask = next;
      }
    }
    if (closed) {
      engine.offers.forget(this);
    }
    Flight.answerAll(unused, reason);
    if (next != null) {
      context
          .counters()
          .peerFetches
          .add(next.peer != null && next.mode != Mode.READY_OFFER ? 1 : 0);
      Peer owner = next.peer == null ? engine.self : next.peer;
      if (sender != null) {
        sender.send(owner, next.mode, next);
      } else {
        context.ask(owner, next.mode, List.of(next), context.timeoutNanos(), false);
      }
    }
  }

  /** Takes back the leases that have run out. Their functions go on, and may yet bring a value. */
  void sweep(long now) {
    synchronized (this) {
      for (Iterator<Run> each = runs.iterator(); each.hasNext(); ) {
        Run run = each.next();
        if (now - run.expiresAt >= 0) {
          each.remove();
          if (!run.caller.hasRun && served.remove(run.caller)) {
            waiting.addFirst(run.caller);
          }
        }
      }
    }
    advance(now, null);
  }

  /**
   * Takes a lease, which the owner grants by a notice, by its request for the result, or by both.
   * They travel on different connections, so either may be first, and only the first starts a run.
   *
   * @param noticed the ask that a notice came for, or else null
   * @param collect the owner's request, or else null
   */
  void leased(@Nullable Flight noticed, @Nullable Flight collect) {
    long now = context.now();
    Outcome answer = null;
    Run run = null;
    List<Request<K, V>> others = List.of();
    synchronized (this) {
      Ask current = ask;
      boolean isNew = current != null && !current.isLeased();
      if (collect == null && (closed || noticed != current || !isNew)) {
        return;
      }
      if (current != null) {
        current.word = collect == null ? Word.DEFERRED : Word.COLLECTING;
      }
      if (closed || result != null) {
        answer = result != null ? result : Unserved.NO_CALLER;
      } else {
        if (collect != null) {
          collect.setLocator(this);
          collects.add(collect);
        }
        if (runs.isEmpty() || (isNew && hasLostPatience(now))) {
          run = grant(now);
          others = run != null ? List.copyOf(waiting) : runs.isEmpty() ? takeAll(waiting) : others;
          // That is no failure, for which the owner would put off the next lease.
          if (run == null && others.stream().anyMatch(other -> !other.mayShare())) {
            giveBack = Unserved.NOT_SHARED;
          }
        }
      }
    }
    if (answer != null && collect != null) {
      collect.answer(answer);
    } else if (run != null) {
      start(run);
      others.forEach(Request::tellQueued);
    } else {
      // None of them could share a result, so the lease goes back.
      others.forEach(Request::missLease);
    }
    if (run == null || anyImpatient) {
      advance(now, null);
    }
  }

  /** Takes a value whose own offer closed while its function ran, unless this is closed too. */
  boolean deliver(Found found, int earlierOffers) {
    synchronized (this) {
      this.earlierOffers = Math.max(this.earlierOffers, earlierOffers);
    }
    return finish(null, found) || !closed;
  }

  /** The result, if it is one that any caller may have. */
  synchronized @Nullable Held readyValue() {
    return result != null && context.isKept(result) ? result.value() : null;
  }

  synchronized @Nullable Attempt<K, V> attempt() {
    return runs.isEmpty() ? null : runs.get(runs.size() - 1).attempt();
  }

  synchronized @Nullable Peer peer() {
    return walk.peer();
  }

  @Override
  public @Nullable String whereabouts() {
    Attempt<K, V> attempt = attempt();
    return attempt == null ? null : attempt.whereabouts();
  }

  /** As above, or else what the owner has said. */
  @Nullable String whereaboutsAnywhere() {
    String here = whereabouts();
    Ask current;
    synchronized (this) {
      current = ask;
    }
    return here != null || current == null ? here : current.whereabouts();
  }

  void close() {
    end(null, Unserved.CLOSING);
  }

  /** What to ask of the owner now, if anything. */
  private @Nullable Mode nextAsk(long now) {
    if (result != null) {
      return ask == null ? Mode.READY_OFFER : null;
    }
    boolean impatient = anyImpatient && next(true) != null;
    if (ask == null) {
      return waiting.isEmpty() && runs.isEmpty()
          ? null
          : impatient && runs.isEmpty() ? Mode.IMPATIENT_OFFER : Mode.OFFER;
    }
    boolean isOpen = !ask.isLeased() && ask.mode == Mode.IMPATIENT_OFFER;
    return impatient && !isOpen && (runs.isEmpty() || hasLostPatience(now))
        ? Mode.IMPATIENT_OFFER
        : null;
  }

  private boolean hasLostPatience(long now) {
    return now - runs.get(0).leasedAt >= context.patienceNanos();
  }

  /** The first waiter whose result could be shared. */
  private @Nullable Request<K, V> next(boolean mustBeImpatient) {
    for (Request<K, V> caller : waiting) {
      if (!caller.hasMovedOn()
          && caller.mayShare()
          && (!mustBeImpatient || caller.work().isImpatient())) {
        return caller;
      }
    }
    anyImpatient = false;
    return null;
  }

  private @Nullable Run grant(long now) {
    Request<K, V> caller = anyImpatient ? next(true) : null;
    caller = caller == null && runs.isEmpty() ? next(false) : caller;
    if (caller == null) {
      return null;
    }
    waiting.remove(caller);
    served.add(caller);
    caller.hasRun = !caller.usesOwnThread();
    Run run = new Run(caller, now);
    runs.add(run);
    return run;
  }

  private void start(Run run) {
    if (!run.caller.usesOwnThread()) {
      context.pool().submit(run);
    } else if (!run.caller.takeLease(run)) {
      // Its thread has moved on since it was chosen.
      drop(run, null);
      run.caller.missLease();
    }
  }

  private void queued(Ask noticed) {
    List<Request<K, V>> callers = List.of();
    synchronized (this) {
      if (noticed == ask && noticed.word == Word.NONE) {
        noticed.word = Word.QUEUED;
        callers = List.copyOf(waiting);
      }
    }
    callers.forEach(Request::tellQueued);
  }

  /** No one waits long for another's commit, which may itself be waiting for them. */
  private void holdBack(Run run) {
    long limit = context.now() + context.patienceNanos();
    synchronized (this) {
      run.expiresAt = limit - run.expiresAt < 0 ? limit : run.expiresAt;
    }
  }

  /**
   * Ends a run whose result no one else may have. Where that is so for each run in turn, no run
   * lasts long enough for more leases to be given, and the queue would grow without end. So callers
   * that have lost patience run for themselves.
   */
  private void withhold(Run run) {
    long now = context.now();
    List<Request<K, V>> overdue;
    synchronized (this) {
      giveBack = runs.contains(run) ? Unserved.NOT_SHARED : giveBack;
      Predicate<Request<K, V>> isOverdue =
          caller ->
              caller.work().isImpatient()
                  && caller.usesOwnThread()
                  && !caller.hasMovedOn()
                  && now - caller.startedAt > context.patienceNanos();
      overdue = waiting.stream().filter(isOverdue).skip(1).toList();
      waiting.removeAll(overdue);
    }
    drop(run, null);
    overdue.forEach(caller -> caller.post(Event.Signal.STALLED));
  }

  /**
   * Ends a run that has no result.
   *
   * @param thrown what the callers that are waiting here may get too, or null
   */
  private void drop(Run run, @Nullable Throwable thrown) {
    List<Request<K, V>> failed = List.of();
    synchronized (this) {
      served.remove(run.caller);
      if (runs.remove(run) && runs.isEmpty() && thrown != null) {
        // One call of a method may fail for its own reasons, so a second gets to try.
        hasFailedOnce = run.caller.work().isMethod() && !hasFailedOnce;
        failed = hasFailedOnce ? failed : takeAll(waiting);
      }
    }
    advance(context.now(), null);
    for (Request<K, V> caller : failed) {
      caller.post(new Event.Threw(requireNonNull(thrown)));
    }
  }

  /**
   * Takes a function's result, and tells whether the run's caller will hear more from here.
   *
   * @param run null for an earlier offer's value. That may come on an I/O thread, and so is neither
   *     stored nor mirrored from here.
   */
  private boolean finish(@Nullable Run run, Found found) {
    boolean isKept = context.isKept(found);
    boolean isTaken;
    boolean releases = false;
    List<Flight> asked = List.of();
    List<Request<K, V>> callers = List.of();
    synchronized (this) {
      boolean isLive = runs.remove(run);
      isTaken = !closed && (result == null ? isKept || isLive : isKept && !context.isKept(result));
      if (isTaken) {
        releases =
            isKept
                && run != null
                && result == null
                && ask != null
                && ask.word == Word.DEFERRED
                && engine.offers.reserve(found);
        isReleased = releases;
        result = found;
        runs.clear();
        served.addAll(takeAll(waiting));
        asked = takeAll(collects);
        callers = releases ? takeAll(served) : callers;
        ask = releases || !asked.isEmpty() ? ask : null;
      }
    }
    if (!isTaken) {
      if (closed && isKept && run != null) {
        engine.offers.deliver(id, key, found, 0);
      }
      return false;
    }
    if (releases && context.storage().mayMirror(found.value())) {
      context.storage().mirror(id, key, found.value());
    }
    for (int i = 0; i < callers.size(); i++) {
      callers.get(i).post(new Event.Answered(found, null, false));
    }
    for (int i = 0; i < asked.size(); i++) {
      if (run != null && asked.get(i) instanceof Load<?, ?>.Lease.Collect own) {
        own.take(found);
      } else {
        asked.get(i).answer(found);
      }
    }
    if (!releases) {
      advance(context.now(), null);
    }
    return true;
  }

  private void answered(Ask asked, Outcome outcome) {
    boolean isValue = outcome instanceof Found found && context.isKept(found);
    String passedOver = null;
    synchronized (this) {
      // An earlier ask may still bring a value, unless this node cannot decode that peer's.
      if (closed || (asked != ask && !(isValue && asked.peer == walk.peer()))) {
        return;
      }
      if (asked.peer != null && (outcome instanceof Unserved || outcome instanceof NotHeld)) {
        ask = null;
        if (outcome instanceof Unserved it && it.reason() == Unserved.Reason.NO_LOADER) {
          // That owner gives this node no lease, and the next could not be told from a second.
          walk.skipToThisNode();
        } else {
          walk.passOver();
          passedOver = Context.whyNotServed(outcome);
        }
        outcome = null;
      }
    }
    if (outcome != null) {
      end(asked, outcome);
      return;
    }
    advance(context.now(), null);
    if (passedOver != null) {
      context.notePassedOver(requireNonNull(asked.peer), passedOver);
    }
  }

  private void end(@Nullable Ask asked, Outcome outcome) {
    Found own;
    int offers;
    List<Flight> unused;
    List<Request<K, V>> callers;
    List<Request<K, V>> latecomers;
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
      own = result;
      offers = earlierOffers + 1;
      unused = takeAll(collects);
      // A result that is not kept is for those who waited for it, and not for those who came after.
      latecomers = own == null || context.isKept(own) ? List.of() : takeAll(waiting);
      callers = takeAll(served);
      callers.addAll(takeAll(waiting));
      runs.clear();
    }
    engine.offers.forget(this);
    if (isReleased) {
      engine.offers.release(requireNonNull(own));
    }
    // The owner may have answered with another's null or failure before it collected this value.
    boolean isAnothers =
        outcome instanceof Found found
            ? !context.isKept(found)
            : outcome instanceof Failed failure
                && (failure.isTheLoaders() || requireNonNull(asked).mode != Mode.READY_OFFER);
    if (isAnothers && own != null && context.isKept(own) && offers < MOST_OFFERS_OF_A_VALUE) {
      engine.offers.deliver(id, key, own, offers);
    }
    boolean prefersOwn = own != null && (isAnothers || outcome instanceof Failed);
    Outcome shared = outcome instanceof Kept || prefersOwn ? own : outcome;
    Event.Answered answer =
        new Event.Answered(
            shared, asked == null ? null : asked.peer, asked != null && asked.isFailover);
    // Sent back, a result that is not kept would reach callers that came after it.
    boolean isValue = shared instanceof Found found && context.isKept(found);
    Flight.answerAll(unused, isValue ? requireNonNull(shared) : Unserved.NO_CALLER);
    for (int i = 0; i < callers.size(); i++) {
      callers.get(i).post(answer);
    }
    latecomers.forEach(caller -> caller.post(new Event.Answered(null, null, false)));
  }

  private static <T> List<T> takeAll(Collection<T> items) {
    List<T> all = new ArrayList<>(items);
    items.clear();
    return all;
  }
}
