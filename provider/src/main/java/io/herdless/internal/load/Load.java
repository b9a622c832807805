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
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.peer.Peer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One key on its owner, from the first miss until all who wait for it are answered. Its value can
 * come from the loader, or from any node that has offered to run a function. These sources are
 * tried one at a time, in the order of their arrival.
 *
 * <pre>
 * state     event                                          next
 * NEW       the value is held after all                    DONE
 * NEW       a previous owner may hold it                   PEEKING, and otherwise LOADING
 * PEEKING   none does                                      LOADING
 * LOADING   a source fails, or outlasts the load-timeout   LOADING, with the next source
 * LOADING   an impatient caller has waited long enough     LOADING, with one more source
 * LOADING   the loader throws, or a result is not kept     LOADING, and those who waited get that
 * LOADING   no source is left                              DONE
 * any       a value, from any source, however late         STORING, and then DONE
 * any       a close                                        DONE
 * </pre>
 */
final class Load<K, V> implements Pending, Flight.Locator {
  enum State {
    NEW,
    PEEKING,
    LOADING,
    STORING,
    DONE
  }

  private enum Phase {
    QUEUED,
    /** A lease that has been granted, and that will be collected with the next batch. */
    DEFERRED,
    /** Under way, or about to be when the pause for a failing key is over. */
    RUNNING,
    /** A lease that has come to nothing. Its waiters may yet get another source's value. */
    SPENT
  }

  /** One way to get the value, with those who asked for it that way. */
  abstract class Source {
    final List<Flight> waiters = new ArrayList<>(1);
    Phase phase = Phase.QUEUED;
    long startsAt;

    /** One that has outlasted the timeout may go on, but no longer keeps the next from starting. */
    final boolean isLive(long now) {
      return (phase == Phase.DEFERRED || phase == Phase.RUNNING)
          && now - startsAt < context.timeoutNanos();
    }

    final Load<K, V> load() {
      return Load.this;
    }
  }

  /** A call of the loader. */
  final class LoaderRun extends Source implements LoaderCall.Target {
    volatile @Nullable LoaderCall<K, V> call;

    @Override
    public Object id() {
      return id;
    }

    @Override
    public boolean isWanted() {
      return !isDone();
    }

    @Override
    public String trace() {
      synchronized (Load.this) {
        return waiters.get(0).trace();
      }
    }

    @Override
    public void report(Outcome outcome) {
      if (outcome instanceof Found found) {
        loads.keep(Load.this, found, this);
      } else {
        share(this, outcome);
      }
    }
  }

  /**
   * One node's right to run a function, once. The owner grants it by asking that node for the
   * result. So the value is pulled, as every value is, and a holder that dies or falls silent is
   * noticed as any peer is.
   */
  final class Lease extends Source {
    final Peer holder;
    private Mode offer = Mode.PLAIN_OFFER;
    private boolean wasDeferred;
    private int toldQueued;
    private Outcome refusal = Unserved.NO_CALLER;
    final Collect collect = new Collect();

    private Lease(Peer holder) {
      this.holder = holder;
    }

    /** Tells whether it was deferred, in which case the caller must now send its collect. */
    boolean stopDeferring() {
      synchronized (Load.this) {
        boolean was = phase == Phase.DEFERRED;
        phase = was ? Phase.RUNNING : phase;
        return was;
      }
    }

    /** The request for its result. */
    final class Collect extends Flight {
      private Collect() {
        super(key);
      }

      /** Takes a result that needs no decoding, on a thread that may run the application's code. */
      void take(Found found) {
        loads.keep(Load.this, found, Lease.this);
      }

      @Override
      protected void onAnswer(Outcome outcome) {
        if (outcome instanceof Found found) {
          context.intake().execute(() -> decode(found));
        } else {
          leaseFailed(Lease.this, outcome);
        }
      }

      private void decode(Found found) {
        Held held = context.verify(found.value());
        if (held == null) {
          leaseFailed(Lease.this, Failed.because("the value cannot be decoded there"));
        } else {
          take(new Found(held, true, found.fleeting()));
        }
      }
    }
  }

  /** More leases than two to this power are never out at once. */
  private static final int MOST_DOUBLINGS = 16;

  final Object id;
  private final byte[] key;
  private final long startedAt;
  private final Loads<K, V> loads;
  private final Context<K, V> context;
  private final Peer self;

  // Changed under this object's lock, as are the fields of its sources.
  private final List<Source> sources = new ArrayList<>(2);
  private volatile State state = State.NEW;

  Load(Engine<K, V> engine, Object id, byte[] key, long now) {
    this.id = id;
    this.key = key;
    startedAt = now;
    loads = engine.loads;
    context = engine.context;
    self = engine.self;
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
    return state == State.DONE;
  }

  /** Takes on a waiter, unless it is done. The caller must then {@link #advance} it. */
  synchronized boolean add(Flight waiter, Mode mode, @Nullable Peer asker, long now) {
    if (state == State.DONE) {
      return false;
    }
    Source source = null;
    boolean asksAgain = mode == Mode.READY_OFFER;
    for (int i = 0; i < sources.size(); i++) {
      Source known = sources.get(i);
      if (known instanceof Load<K, V>.Lease lease && mode.isOffer() && lease.holder == asker) {
        asksAgain = true;
        source = known.phase == Phase.QUEUED ? known : source;
      } else if (known instanceof Load<K, V>.LoaderRun && !mode.isOffer()) {
        source = known.phase == Phase.QUEUED || known.isLive(now) ? known : source;
      }
    }
    if (!sources.isEmpty() && !asksAgain) {
      context.counters().loadsSaved.increment();
    }
    if (source == null) {
      source = mode.isOffer() ? new Lease(requireNonNull(asker)) : new LoaderRun();
      sources.add(source);
    }
    // Offers can arrive out of order, and one that has its value ready must not be forgotten.
    if (source instanceof Load<K, V>.Lease lease && lease.offer != Mode.READY_OFFER) {
      lease.offer = mode == Mode.OFFER && lease.offer == Mode.IMPATIENT_OFFER ? lease.offer : mode;
    }
    source.waiters.add(waiter);
    waiter.setLocator(this);
    return true;
  }

  /** Moves on to a later state, unless it is there already, and returns the one that it was in. */
  synchronized State enter(State next) {
    State before = state;
    state = next.compareTo(before) > 0 ? next : before;
    return before;
  }

  /**
   * Starts whatever sources are due, and ends the load if none is left.
   *
   * @param bulk where to leave a run of the loader that is to share its call with other keys
   */
  void advance(long now, @Nullable List<LoaderRun> bulk) {
    List<Source> due = new ArrayList<>(1);
    List<Flight> queued = new ArrayList<>(0);
    Lease deferred = null;
    boolean isSpent = true;
    synchronized (this) {
      if (state != State.LOADING) {
        return;
      }
      for (int i = 0; i < sources.size(); i++) {
        Source source = sources.get(i);
        isSpent &= source.phase == Phase.SPENT;
        if (source.phase == Phase.QUEUED && isDue(source, now)) {
          source.phase = Phase.RUNNING;
          source.startsAt = now + (isReady(source) ? 0 : context.pacer().pauseNanos(id, now));
          if (source instanceof Load<K, V>.Lease lease && mayDefer(lease, now)) {
            lease.phase = Phase.DEFERRED;
            lease.wasDeferred = true;
            deferred = lease;
          } else {
            due.add(source);
          }
        } else if (source.phase == Phase.DEFERRED && sources.size() > 1) {
          // Someone is waiting for the value now, so it cannot be left to the next batch.
          source.phase = Phase.RUNNING;
          due.add(source);
        } else if (source.phase == Phase.QUEUED
            && source instanceof Load<K, V>.Lease lease
            && lease.offer != Mode.PLAIN_OFFER
            && lease.offer != Mode.READY_OFFER) {
          queued.addAll(lease.waiters.subList(lease.toldQueued, lease.waiters.size()));
          lease.toldQueued = lease.waiters.size();
        }
      }
      state = isSpent ? State.DONE : state;
    }
    if (isSpent) {
      answerAll(null, null);
    } else if (deferred != null) {
      loads.deferredLeases.add(deferred);
      for (int i = 0; i < deferred.waiters.size(); i++) {
        deferred.waiters.get(i).onNotice(Notice.LEASED);
      }
    }
    for (int i = 0; i < due.size(); i++) {
      start(due.get(i), now, bulk);
    }
    for (int i = 0; i < queued.size(); i++) {
      queued.get(i).onNotice(Notice.QUEUED);
    }
  }

  /** Lets go of waiters whose lease was spent long ago, and passes on a lease that has run out. */
  void sweep(long now) {
    List<Lease> stale = new ArrayList<>(0);
    synchronized (this) {
      for (Iterator<Source> each = sources.iterator(); state == State.LOADING && each.hasNext(); ) {
        if (each.next() instanceof Load<K, V>.Lease lease
            && lease.phase == Phase.SPENT
            && now - lease.startsAt > 2 * context.timeoutNanos()) {
          each.remove();
          stale.add(lease);
        }
      }
    }
    stale.forEach(lease -> Flight.answerAll(lease.waiters, lease.refusal));
    advance(now, null);
  }

  /** Answers every waiter, unless it is done or another thread is storing its value. */
  void end(Outcome outcome) {
    synchronized (this) {
      if (state == State.DONE || (state == State.STORING && outcome instanceof Found)) {
        return;
      }
      state = State.DONE;
    }
    answerAll(outcome, null);
  }

  /**
   * Gives out what a source has brought that is not to be kept: such a result, or the loader's
   * failure. Those who were waiting for their turn get it too, unless it is only a refusal, or the
   * failure of a call that was given up on. Other sources that have begun go on, but for the same
   * node's other leases. Those would collect the same result again, for callers that came after it.
   */
  void share(Source ended, Outcome outcome) {
    long now = context.now();
    List<Source> told = new ArrayList<>(2);
    synchronized (this) {
      if (state != State.LOADING || !sources.remove(ended)) {
        return;
      }
      told.add(ended);
      boolean isForAll =
          outcome instanceof Found
              || (outcome instanceof Failed failure && failure.isTheLoaders() && ended.isLive(now));
      for (Iterator<Source> each = sources.iterator(); isForAll && each.hasNext(); ) {
        Source source = each.next();
        if (source.phase == Phase.SPENT
            || (source.phase == Phase.QUEUED && !isReady(source))
            || haveOneHolder(source, ended)) {
          each.remove();
          told.add(source);
        }
      }
    }
    advance(now, null);
    told.forEach(source -> answer(source, outcome, ended));
  }

  /** Ends a load that the caller has brought to {@link State#STORING}. */
  void stored(Found found, @Nullable Source winner) {
    if (enter(State.DONE) != State.DONE) {
      answerAll(found, winner);
    }
  }

  /** The node whose caller may have been given a value that has yet to be collected. */
  synchronized @Nullable Peer deferredHolder() {
    for (Source source : sources) {
      if (source instanceof Load<K, V>.Lease lease
          && lease.wasDeferred
          && lease.phase != Phase.SPENT) {
        return lease.holder;
      }
    }
    return null;
  }

  /** The latest call of the loader, if one is under way. */
  synchronized @Nullable LoaderCall<K, V> attempt() {
    LoaderCall<K, V> latest = null;
    for (Source source : sources) {
      latest = source instanceof Load<K, V>.LoaderRun run && run.call != null ? run.call : latest;
    }
    return latest;
  }

  @Override
  public @Nullable String whereabouts() {
    Source latest = null;
    synchronized (this) {
      for (Source source : sources) {
        latest = source.phase == Phase.RUNNING ? source : latest;
      }
    }
    if (latest instanceof Load<K, V>.Lease lease) {
      String there = lease.collect.whereabouts();
      return there == null || lease.holder == self
          ? there
          : "on " + lease.holder.url() + ", " + there;
    }
    LoaderCall<K, V> call = attempt();
    return call == null ? null : call.whereabouts();
  }

  /**
   * A source starts when no other is live. An impatient caller's starts beside them once they have
   * had a moment, and each such moment doubles how many may be live. So a slow function runs a few
   * times, and one that needs what its waiters hold cannot block them for long.
   *
   * <p>A value that is ready is collected at once, unless its node has a live lease, which will
   * bring it. A second request could reach that node late, and be taken for a new lease.
   */
  private boolean isDue(Source next, long now) {
    int live = 0;
    long longest = 0;
    for (int i = 0; i < sources.size(); i++) {
      if (sources.get(i).isLive(now)) {
        if (isReady(next) && haveOneHolder(next, sources.get(i))) {
          return false;
        }
        live++;
        longest = Math.max(longest, now - sources.get(i).startsAt);
      }
    }
    return live == 0
        || isReady(next)
        || (next instanceof Load<K, V>.Lease lease
            && lease.offer == Mode.IMPATIENT_OFFER
            && live < 1 << Math.min(longest / context.patienceNanos(), MOST_DOUBLINGS));
  }

  private boolean haveOneHolder(Source one, Source other) {
    return one instanceof Load<K, V>.Lease first
        && other instanceof Load<K, V>.Lease second
        && first.holder == second.holder;
  }

  private boolean isReady(Source source) {
    return source instanceof Load<K, V>.Lease lease && lease.offer == Mode.READY_OFFER;
  }

  /**
   * Under a deferred lease the caller returns before this node has the value. So no one else may be
   * waiting for it, and no listener, which is promised the value before any caller has it. Nor may
   * the key be failing: this node would hear of failures too late to space the attempts.
   */
  private boolean mayDefer(Lease lease, long now) {
    return sources.size() == 1
        && (lease.offer == Mode.OFFER || lease.offer == Mode.IMPATIENT_OFFER)
        && lease.holder != self
        && !lease.holder.isDown()
        && !context.listener().isListening()
        && !context.pacer().hasFailed(id, now)
        && loads.deferredLeases.areFrequent(now);
  }

  private void start(Source source, long now, @Nullable List<LoaderRun> bulk) {
    if (source instanceof Load<K, V>.Lease lease) {
      if (lease.startsAt - now <= 0) {
        loads.collect(lease.holder, List.of(lease.collect));
      } else {
        loads.after(lease.startsAt - now, () -> collectUnlessDone(lease));
      }
    } else if (bulk != null) {
      bulk.add((LoaderRun) source);
    } else {
      loads.callLoader(List.of((LoaderRun) source), Mode.LOAD, now);
    }
  }

  private void collectUnlessDone(Lease lease) {
    if (!isDone()) {
      loads.collect(lease.holder, List.of(lease.collect));
    }
  }

  private void leaseFailed(Lease lease, Outcome outcome) {
    long now = context.now();
    boolean isNotShared = outcome.equals(Unserved.NOT_SHARED);
    if (!isDone() && !isReady(lease) && !isNotShared) {
      context.pacer().failed(id, now);
    }
    synchronized (this) {
      lease.phase = Phase.SPENT;
      if (!isNotShared && !outcome.equals(Unserved.NO_CALLER)) {
        lease.refusal = Unserved.because("it could not collect a function's value from this node");
      }
    }
    advance(now, null);
  }

  /** Nothing changes the sources once it is done. With no outcome, each gets its own refusal. */
  private void answerAll(@Nullable Outcome outcome, @Nullable Source winner) {
    loads.forget(this);
    for (int i = 0; i < sources.size(); i++) {
      answer(sources.get(i), outcome, winner);
    }
  }

  /** The node that made a result is not sent it back. */
  private void answer(Source source, @Nullable Outcome outcome, @Nullable Source winner) {
    Outcome answer = outcome;
    if (source instanceof Load<K, V>.Lease lease) {
      answer =
          isSpared(lease, outcome, winner) ? Kept.VALUE : outcome == null ? lease.refusal : outcome;
    }
    Flight.answerAll(source.waiters, requireNonNull(answer));
  }

  /** Whether a lease's node has the winning result, and can be told just that. */
  private boolean isSpared(Lease lease, @Nullable Outcome outcome, @Nullable Source winner) {
    if (lease == winner) {
      return lease.offer != Mode.PLAIN_OFFER;
    }
    boolean isKept = outcome instanceof Found found && context.isKept(found);
    return isKept && isReady(lease) && winner != null && haveOneHolder(lease, winner);
  }
}
