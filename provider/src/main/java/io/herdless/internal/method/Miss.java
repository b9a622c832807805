package io.herdless.internal.method;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.herdless.internal.load.Work;
import io.herdless.internal.method.SharedCall.Step;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to get a method's result from the fleet, which runs the method if this caller is
 * given the lease. It knows who else may have the result. With several caches, each {@link Get} is
 * the function of the one before.
 */
public final class Miss {
  /** The miss whose method this thread is inside. */
  private static final ThreadLocal<@Nullable Miss> CURRENT = new ThreadLocal<>();

  final SharedCall call;
  final Transaction transaction;
  final Thread caller = Thread.currentThread();
  final List<Slot> leases = new CopyOnWriteArrayList<>();
  final List<Uncommitted.Results> awaitedCommits = new CopyOnWriteArrayList<>();
  volatile boolean mayBlock = true;

  private final @Nullable Miss outer;
  private final long lossesBefore;
  private volatile boolean isPrivate;
  private volatile boolean hasResources;

  /** Whether its method runs where its caller's tenant, or the like, may be missing. */
  private volatile boolean lacksContext;

  /** The get on the cache that later calls will read. */
  private volatile @Nullable Get first;

  // The rest is for a caller that does not wait.
  private volatile boolean isCallerHere = true;
  private volatile @Nullable Delivery delivery;
  private volatile @Nullable Subscription<?> subscription;

  /** Takes the miss whose method has made this call, if any has. */
  public Miss(SharedCall call, Transaction transaction, @Nullable Miss outer) {
    this.call = call;
    this.outer = outer;
    lossesBefore = call.site.container.losses.get();
    this.transaction = transaction;
    dependOn(transaction);
    if (outer != null && outer.lacksContext) {
      loseContext();
    }
    checkThisThread();
  }

  public static @Nullable Miss current() {
    return CURRENT.get();
  }

  public static void distrustCurrent() {
    Miss current = CURRENT.get();
    if (current != null) {
      current.distrust();
    }
  }

  /** Waits for the value. */
  @Nullable Object await(Supplier<@Nullable Object> method) {
    Object value = await(0, method);
    // The method's own query may have been the first of its caller's session.
    if (call.site.container.transaction().holdsResources()) {
      hasResources = true;
    }
    return forCaller(value);
  }

  /**
   * Starts the get. The method begins on this thread, before this returns, unless this thread must
   * not block or another caller has the lease.
   *
   * @param context is for the method, if it begins on another thread
   */
  public CompletableFuture<@Nullable Object> start(
      boolean mayBlock,
      CapturedContext context,
      Supplier<CompletableFuture<@Nullable Object>> method) {
    this.mayBlock = mayBlock;
    Delivery result = new Delivery(call.site.container, this::distrustOuter);
    delivery = result;
    Supplier<CompletableFuture<@Nullable Object>> own =
        () -> {
          boolean isHere = isOnCallersThread();
          if (!isHere && mayBlock) {
            loseContext();
          }
          return result.follow(Futures.attempt(isHere ? method : () -> context.call(method)));
        };
    try {
      CompletableFuture<@Nullable Object> value = result.of(start(0, own), mayBlock);
      return Futures.cancelling(value, value.<@Nullable Object>thenApply(this::forCaller));
    } finally {
      isCallerHere = false;
    }
  }

  /** Whether it, or a miss that it is part of, has the lease for one of these gets. */
  public boolean isFor(List<Step> steps) {
    return steps.stream().anyMatch(step -> holds(step.cache().slotOf(step.key())));
  }

  boolean holds(@Nullable Slot slot) {
    return leases.contains(slot) || (outer != null && outer.holds(slot));
  }

  /** Whether this thread is inside the method that has made the call. */
  boolean isPartOfCurrent() {
    return outer != null && outer == CURRENT.get();
  }

  boolean isPrivate() {
    return isPrivate;
  }

  boolean lacksContext() {
    return lacksContext;
  }

  /** Whether its caller may go on to use the result in a transaction or session of its own. */
  boolean keepsOwnObject() {
    return isPrivate || hasResources;
  }

  /** Hears that a result is encoded, and gives what must come true before it is shared. */
  @Nullable CompletableFuture<Boolean> commitOfEncoded(boolean isKept) {
    CompletableFuture<Boolean> commit = commit();
    Delivery result = delivery;
    if (result != null && call.steps.size() == 1) {
      result.encoded(isKept || commit != null);
    }
    return commit;
  }

  boolean isOnCallersThread() {
    return isCallerHere && Thread.currentThread().equals(caller);
  }

  /** Holds the result back until that transaction has committed too. */
  public void dependOn(Transaction other) {
    if (other.holdsResources()) {
      hasResources = true;
    }
    Uncommitted.Results writes = other.writes();
    if (writes != null) {
      awaitedCommits.add(writes);
      // The method around this one may have begun that transaction, and build on what it read.
      if (outer != null && !writes.commit.isDone() && !outer.awaitedCommits.contains(writes)) {
        writes.onRollback(outer::distrust);
      }
    }
  }

  /** The result is for this caller alone. */
  public void keepPrivate() {
    isPrivate = true;
  }

  /** The result may be wrong, and so may that of every cached method that it is part of. */
  public void distrust() {
    for (Miss miss = this; miss != null; miss = miss.outer) {
      miss.keepPrivate();
    }
  }

  /** As above, and so may the results of the cached methods that it calls. */
  public void loseContext() {
    lacksContext = true;
    distrust();
  }

  /** For each thread on which a part of the call begins. */
  public void checkThisThread() {
    if (CapturedContext.isPartialHere()) {
      loseContext();
    }
  }

  /** Says that the run does nothing until someone subscribes. */
  public void idleUntil(Subscription<?> subscription) {
    this.subscription = subscription;
  }

  /** Runs a part of the method, so that the cached methods that it calls know of this one. */
  public <T extends @Nullable Object> T inside(Supplier<T> part) {
    Miss before = CURRENT.get();
    CURRENT.set(this);
    try {
      return part.get();
    } finally {
      CURRENT.set(before);
    }
  }

  private Get newGet(int index) {
    Get get = new Get(this, index);
    if (index == 0) {
      first = get;
    }
    return get;
  }

  private @Nullable Object forCaller(@Nullable Object value) {
    return requireNonNull(first).forCaller(value);
  }

  private @Nullable Object await(int index, Supplier<@Nullable Object> method) {
    if (index == call.steps.size()) {
      return inside(method);
    }
    Get get = newGet(index);
    Supplier<@Nullable Object> rest = () -> await(index + 1, method);
    try {
      Result known = get.known();
      if (known != null) {
        return known.get();
      } else if (!get.mustNotWait()) {
        return get.cache.share(
            get.step.key(), get.onTerms(Work.of(key -> get.run(rest), value -> get.isKept)));
      }
    } catch (Thrown e) {
      throw e;
    } catch (RuntimeException e) {
      get.report(e);
    } finally {
      get.stopWaiting();
    }
    return rest.get();
  }

  private CompletableFuture<@Nullable Object> start(
      int index, Supplier<CompletableFuture<@Nullable Object>> method) {
    if (index == call.steps.size()) {
      return inside(method);
    }
    Get get = newGet(index);
    Supplier<CompletableFuture<@Nullable Object>> rest = new Once<>(() -> start(index + 1, method));
    CompletableFuture<@Nullable Object> shared =
        Futures.attempt(
            () -> {
              Result known = get.known();
              if (known != null) {
                return completedFuture(known.get());
              }
              return get.mustNotWait()
                  ? rest.get()
                  : get.cache.shareAsync(
                      get.step.key(),
                      get.onTerms(Work.ofStage(key -> get.runAsync(rest), value -> get.isKept)));
            });
    get.stopWaiting();
    return Futures.cancelling(
        shared,
        shared.exceptionallyCompose(
            thrown -> {
              if (shared.isCancelled()
                  || !(Futures.causeOf(thrown) instanceof RuntimeException failure)
                  || failure instanceof Thrown) {
                return failedFuture(thrown);
              }
              // A run that outlasts the get is only slow, and its own caller may go on waiting.
              if (!requireNonNull(delivery).isOwnRunUnderWay()) {
                get.report(failure);
              }
              return rest.get();
            }));
  }

  /** For when what follows this call, in the method around it, may lack that method's context. */
  private void distrustOuter() {
    if (outer != null && outer.call.site.readsThread && !outer.call.hasCallersContext()) {
      outer.distrust();
    }
  }

  /**
   * A result may be built on another method's from any thread, where nothing links the two. So if
   * any method has run without its context meanwhile, those that could depend on it are not shared.
   */
  private @Nullable CompletableFuture<Boolean> commit() {
    if (call.site.readsThread && call.site.container.losses.get() != lossesBefore) {
      keepPrivate();
    }
    return isPrivate
        ? completedFuture(false)
        : awaitedCommits.stream()
            .map(results -> results.commit)
            .distinct()
            .reduce((one, other) -> one.thenCombine(other, Boolean::logicalAnd))
            .orElse(null);
  }

  /**
   * For another caller, which finds that this miss has the lease. If that is for a publisher that
   * no one has subscribed to yet, it waits to see whether anyone does. The thread that made the
   * publisher need not wait, since it is plainly doing something else.
   *
   * @return whether this miss has given up its lease
   */
  boolean outwaitIdleness(CompletableFuture<?> end, boolean mayWait) {
    Subscription<?> idle = subscription;
    if (idle == null) {
      return false;
    } else if (Thread.currentThread().equals(caller)) {
      idle.settle(null);
    } else if (mayWait) {
      idle.await(call.site.grace.multipliedBy(2));
    }
    return end.isDone() || (idle.isSettled() && idle.subscriber() == null);
  }
}
