package io.herdless.internal.method;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.herdless.internal.load.Missed;
import io.herdless.internal.load.Work;
import io.herdless.internal.load.Work.Patience;
import io.herdless.internal.method.SharedCall.Step;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A miss's get on one cache. It decides how long the caller may wait for another's run, if at all,
 * and whether its own run's result is kept.
 */
final class Get implements Work.Method<Object> {
  /** How long a call that may be part of another method's run waits to see that run end. */
  private static final Duration PATIENCE = Duration.ofSeconds(1);

  /** Past so many such calls they are more likely a crowd, and wait as a transaction does. */
  private static final int MOST_SUSPECTS = 2;

  /** A shorter wait is taken to be a round trip. */
  private static final long WAIT_NANOS = Duration.ofMillis(50).toNanos();

  /**
   * A lease that one of this node's callers is using.
   *
   * @param suspects counts the calls of other methods that have asked for its key meanwhile
   */
  record Running(Miss miss, CompletableFuture<@Nullable Void> end, AtomicInteger suspects) {}

  final Step step;
  final MethodCache cache;
  volatile boolean isKept;

  private final Miss miss;
  private final SharedCall call;
  private final int index;
  private final Transaction transaction;
  private @Nullable Slot slot;
  private boolean hasBegunInTransaction;
  private boolean isThreadsOwnRun;
  private boolean isSuspect;
  private volatile long waitingSince;
  private volatile @Nullable Object result;

  /** Gives what a hit on its own result would, once that is encoded. */
  private volatile @Nullable Supplier<Object> hit;

  Get(Miss miss, int index) {
    this.miss = miss;
    call = miss.call;
    transaction = miss.transaction;
    this.index = index;
    step = call.steps.get(index);
    cache = step.cache();
  }

  /** The value, if this node or this transaction has it. */
  @Nullable Result known() {
    Object here = call.look(index);
    if (!(here instanceof Missed missed)) {
      return () -> here;
    }
    slot = new Slot(cache, missed.id());
    for (Uncommitted.Results results : miss.awaitedCommits) {
      CompletableFuture<Result> earlier = results.bySlot.get(slot);
      if (earlier != null && earlier.isDone()) {
        return earlier.join();
      }
      hasBegunInTransaction |= earlier != null;
    }
    hasBegunInTransaction |=
        transaction.suspended().stream().anyMatch(it -> it.results().bySlot.containsKey(slot));
    return null;
  }

  /**
   * Whether the run that this caller would wait for may be waiting for this caller. That is so for
   * a service and its repository with one cache and key. On one thread it is plain to see. Across
   * threads it is not, so a call of another method than the running one is suspect.
   */
  boolean mustNotWait() {
    if (miss.holds(slot) || hasBegunInTransaction || Thread.currentThread().isInterrupted()) {
      return true;
    }
    Running other = cache.running.get(requireNonNull(slot).id());
    if (other == null || other.miss.outwaitIdleness(other.end, miss.mayBlock)) {
      return false;
    }
    Site theirs = other.miss.call.site;
    isThreadsOwnRun = other.miss.caller.equals(miss.caller);
    isSuspect = theirs != call.site;
    return isSuspect
        && other.suspects.incrementAndGet() <= MOST_SUSPECTS
        && !(theirs.blocks() && call.site.blocks() && Futures.awaitQuietly(other.end, PATIENCE));
  }

  Work<Object, Object> onTerms(Work<Object, Object> work) {
    Uncommitted.Results own = transaction.writes();
    waitingSince = own == null || own.bySlot.isEmpty() ? 0 : System.nanoTime();
    return work.asMethod(miss.mayBlock ? call.site.linger : null, patience(), this);
  }

  @Override
  public @Nullable CompletableFuture<Boolean> commit() {
    return miss.commitOfEncoded(isKept);
  }

  @Override
  public boolean sharesACopy() {
    return !cache.storesByValue;
  }

  @Override
  public void onEncoded(Supplier<Object> hit) {
    this.hit = hit;
  }

  @Override
  public boolean mayShare() {
    return !miss.lacksContext();
  }

  /**
   * Gives the caller whose method ran the object that later callers will share, if there is one.
   *
   * <p>That is a copy, since the method's own may be an entity in its caller's session. Other
   * threads would load its associations through that session, and would see whatever its caller
   * changed later, even after a rollback. For the same reason a caller that has a transaction or a
   * session keeps its own object.
   */
  @Nullable Object forCaller(@Nullable Object value) {
    Supplier<Object> shared = hit;
    boolean isOwn = sharesACopy() && value != null && value == result;
    return shared != null && isOwn && isKept && !miss.keepsOwnObject() ? shared.get() : value;
  }

  /**
   * Transactions that read the same new keys in different orders wait for each other's commits, key
   * after key. So one that has waited its second in all does not wait again.
   *
   * <p>A future that is part of another cached method does not leave its thread either, since the
   * rest of that method would follow it. Nor does one whose result may be vetoed, since each waiter
   * must then run the method, and on another thread it would lack its tenant.
   */
  private Patience patience() {
    Uncommitted.Results own = transaction.writes();
    if (own != null && own.waitedNanos.get() > PATIENCE.toNanos() / 2) {
      return Patience.NONE;
    }
    boolean couldLeave = !call.site.blocks() && miss.mayBlock;
    boolean mayBeVetoed = couldLeave && (call.site.mayVeto || cache.forgetsAbsent());
    boolean mustStay =
        transaction.holdsResources() || mayBeVetoed || (couldLeave && miss.isPartOfCurrent());
    if (!isSuspect && (!mustStay || isThreadsOwnRun)) {
      // The run of its own thread cannot end while that thread stays for it.
      return mayBeVetoed ? Patience.NONE : Patience.FULL;
    }
    return mayShare() ? Patience.SHORT : Patience.NONE;
  }

  void stopWaiting() {
    Uncommitted.Results own = transaction.writes();
    long waited = waitingSince == 0 ? 0 : System.nanoTime() - waitingSince;
    waitingSince = 0;
    if (own != null && waited > WAIT_NANOS) {
      own.waitedNanos.addAndGet(waited);
    }
  }

  @Nullable Object run(Supplier<@Nullable Object> rest) {
    Running running = begin();
    boolean isOver = false;
    try {
      Object stored = judge(rest.get());
      isOver = true;
      return stored;
    } finally {
      end(running, isOver);
    }
  }

  CompletableFuture<@Nullable Object> runAsync(Supplier<CompletableFuture<@Nullable Object>> rest) {
    Running running = begin();
    return Futures.attempt(rest)
        .<@Nullable Object>thenApply(this::judge)
        .whenComplete((stored, thrown) -> end(running, thrown == null));
  }

  /** Gives the cache's own failure to the application's handler, which may throw it. */
  void report(RuntimeException failure) {
    // With no fleet an interrupted caller has nothing to wait for, and its method just runs.
    if (cache.cache.isClosed() || Thread.currentThread().isInterrupted()) {
      return;
    }
    try {
      step.onError().accept(failure);
    } catch (RuntimeException e) {
      throw new Thrown(e);
    }
  }

  private Running begin() {
    stopWaiting();
    if (!mayShare() && miss.isOnCallersThread()) {
      call.site.warnOnce(
          "a call of it was not cached, because it came on one of Herdless's threads, after a future"
              + " or publisher that another caller ran. Its result might lack the caller's context.");
    }
    Running running = new Running(miss, new CompletableFuture<>(), new AtomicInteger());
    miss.leases.add(requireNonNull(slot));
    cache.running.putIfAbsent(slot.id(), running);
    miss.awaitedCommits.forEach(results -> results.bySlot.put(slot, new CompletableFuture<>()));
    return running;
  }

  /** Returns a result as the cache stores it, having settled whether it is to be kept. */
  private @Nullable Object judge(@Nullable Object value) {
    try {
      isKept = !miss.isPrivate() && step.keep().test(value) && cache.keeps(value);
      if (!isKept && !miss.isPrivate()) {
        call.site.mayVeto = true;
      }
    } catch (RuntimeException e) {
      throw new Thrown(e);
    }
    result = value;
    Object stored = cache.stored(value);
    // After a commit a vetoed result may be out of date, as is a null for a row made since.
    if (!isKept && (!miss.awaitedCommits.isEmpty() || (stored == null && cache.remembersAbsent))) {
      miss.keepPrivate();
    } else if (isKept) {
      Result own = () -> again(value);
      miss.awaitedCommits.forEach(results -> results.bySlot.put(slot, completedFuture(own)));
    }
    return stored;
  }

  /** For a later call in the same transaction, by when the first may have changed its object. */
  private @Nullable Object again(@Nullable Object value) {
    Supplier<Object> copies = hit;
    return copies == null || sharesACopy() ? value : cache.given(copies.get());
  }

  private void end(Running running, boolean hasResult) {
    miss.leases.remove(slot);
    cache.running.remove(requireNonNull(slot).id(), running);
    if (!hasResult || miss.isPrivate()) {
      miss.awaitedCommits.forEach(results -> results.bySlot.remove(slot));
    }
    running.end.complete(null);
  }
}
