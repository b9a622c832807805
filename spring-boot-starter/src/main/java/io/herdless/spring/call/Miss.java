package io.herdless.spring.call;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.herdless.internal.load.Missed;
import io.herdless.internal.load.Work;
import io.herdless.internal.load.Work.Patience;
import io.herdless.spring.call.SharedCall.Step;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueWrapper;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.util.function.SingletonSupplier;

/**
 * One attempt to get a method's result from the fleet, which runs the method if this caller is
 * given the lease. It decides on what terms the result is shared, and when the caller must not wait
 * for another at all. With several caches, each get is the function of the one before.
 */
final class Miss {
  /** How long a call that may be part of another method's run waits to see that run end. */
  private static final Duration PATIENCE = Duration.ofSeconds(1);

  /** Past so many such calls they are more likely a crowd, and wait as a transaction does. */
  private static final int MOST_SUSPECTS = 2;

  /** A shorter wait is taken to be a round trip. */
  private static final long WAIT_NANOS = Duration.ofMillis(50).toNanos();

  /** The miss whose method this thread is inside. */
  private static final ThreadLocal<@Nullable Miss> CURRENT = new ThreadLocal<>();

  private final SharedCall call;
  private final Transaction transaction;
  private final @Nullable Miss outer;
  private final long lossesBefore;
  private final Thread caller = Thread.currentThread();
  private final List<Slot> leases = new CopyOnWriteArrayList<>();
  private final List<Uncommitted.Results> awaitedCommits = new CopyOnWriteArrayList<>();
  private volatile boolean isPrivate;

  // The rest is for a caller that does not wait.
  private volatile boolean isCallerHere = true;
  private volatile boolean mayBlock = true;
  private volatile @Nullable Delivery delivery;
  private volatile @Nullable CompletableFuture<?> subscription;

  /**
   * A lease that one of this node's callers is using.
   *
   * @param suspects counts the calls of other methods that have asked for its key meanwhile
   */
  record Running(Miss miss, CompletableFuture<@Nullable Void> end, AtomicInteger suspects) {}

  /** Takes the miss whose method has made this call, if any has. */
  Miss(SharedCall call, Transaction transaction, @Nullable Miss outer) {
    this.call = call;
    this.outer = outer;
    lossesBefore = call.site.propagation.losses.get();
    this.transaction = transaction;
    dependOn(transaction);
  }

  static @Nullable Miss current() {
    return CURRENT.get();
  }

  static void distrustCurrent() {
    Miss current = CURRENT.get();
    if (current != null) {
      current.distrust();
    }
  }

  /** Waits for the value. */
  @Nullable Object await(Supplier<@Nullable Object> method) {
    return await(0, method);
  }

  /**
   * Starts the get. The method begins on this thread, before this returns, unless this thread must
   * not block or another caller has the lease.
   *
   * @param context is for the method, if it begins on another thread
   */
  CompletableFuture<@Nullable Object> start(
      boolean mayBlock,
      Propagation.Captured context,
      Supplier<CompletableFuture<@Nullable Object>> method) {
    this.mayBlock = mayBlock;
    Delivery result = new Delivery(call.site.propagation.capture(), this::distrustOuter);
    delivery = result;
    Supplier<CompletableFuture<@Nullable Object>> own =
        () -> {
          boolean isHere = isOnCallersThread();
          if (!isHere && mayBlock) {
            distrust();
          }
          return result.follow(Futures.attempt(isHere ? method : () -> context.call(method)));
        };
    try {
      return result.of(start(0, own), mayBlock);
    } finally {
      isCallerHere = false;
    }
  }

  /** Whether it, or a miss that it is part of, has the lease for one of these gets. */
  boolean isFor(List<Step> steps) {
    return steps.stream().anyMatch(step -> holds(step.cache().slotOf(step.key())));
  }

  boolean isOnCallersThread() {
    return isCallerHere && Thread.currentThread().equals(caller);
  }

  /** Holds the result back until that transaction has committed too. */
  void dependOn(Transaction other) {
    if (other.writes() != null) {
      awaitedCommits.add(other.writes());
    }
  }

  /** The result is for this caller alone. */
  void keepPrivate() {
    isPrivate = true;
  }

  /** The result may be wrong, and so may that of every cached method that it is part of. */
  void distrust() {
    for (Miss miss = this; miss != null; miss = miss.outer) {
      miss.keepPrivate();
    }
  }

  /**
   * Says that the run does nothing until this future completes. Completing it with null ends it.
   */
  void idleUntil(CompletableFuture<?> subscription) {
    this.subscription = subscription;
  }

  /** Runs a part of the method, so that the cached methods that it calls know of this one. */
  <T extends @Nullable Object> T inside(Supplier<T> part) {
    Miss before = CURRENT.get();
    CURRENT.set(this);
    try {
      return part.get();
    } finally {
      if (before == null) {
        CURRENT.remove();
      } else {
        CURRENT.set(before);
      }
    }
  }

  private @Nullable Object await(int index, Supplier<@Nullable Object> method) {
    if (index == call.steps.size()) {
      return inside(method);
    }
    Get get = new Get(call.steps.get(index));
    Supplier<@Nullable Object> rest = () -> await(index + 1, method);
    try {
      ValueWrapper known = get.known();
      if (known != null) {
        return known.get();
      } else if (!get.mustNotWait()) {
        return get.cache.share(
            get.step.key(), get.onTerms(Work.of(key -> get.run(rest), value -> get.isKept)));
      }
    } catch (ThrowableWrapper e) {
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
    Get get = new Get(call.steps.get(index));
    SingletonSupplier<CompletableFuture<@Nullable Object>> rest =
        SingletonSupplier.of(() -> start(index + 1, method));
    CompletableFuture<@Nullable Object> shared =
        Futures.attempt(
            () -> {
              ValueWrapper known = get.known();
              if (known != null) {
                return completedFuture(known.get());
              }
              return get.mustNotWait()
                  ? rest.obtain()
                  : get.cache.shareAsync(
                      get.step.key(),
                      get.onTerms(
                          Work.ofStage(key -> get.runAsync(rest::obtain), value -> get.isKept)));
            });
    get.stopWaiting();
    return Futures.cancelling(
        shared,
        shared.exceptionallyCompose(
            thrown -> {
              if (shared.isCancelled()
                  || !(Futures.causeOf(thrown) instanceof RuntimeException failure)
                  || failure instanceof ThrowableWrapper) {
                return failedFuture(thrown);
              }
              // A run that outlasts the get is only slow, and its own caller may go on waiting.
              if (!requireNonNull(delivery).isOwnRunUnderWay()) {
                get.report(failure);
              }
              return rest.obtain();
            }));
  }

  private boolean holds(@Nullable Slot slot) {
    return leases.contains(slot) || (outer != null && outer.holds(slot));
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
    if (call.site.readsThread && call.site.propagation.losses.get() != lossesBefore) {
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

  /** The get on one cache. */
  private final class Get {
    final Step step;
    final SpringCache cache;
    volatile boolean isKept;

    private @Nullable Slot slot;
    private boolean hasBegunInTransaction;
    private boolean isThreadsOwnRun;
    private boolean isSuspect;
    private volatile long waitingSince;

    Get(Step step) {
      this.step = step;
      cache = step.cache();
    }

    /** The value, if this node or this transaction has it. */
    @Nullable ValueWrapper known() {
      Object here = cache.getHere(step.key());
      if (!(here instanceof Missed missed)) {
        return new SimpleValueWrapper(here);
      }
      slot = new Slot(cache, missed.id());
      for (Uncommitted.Results results : awaitedCommits) {
        CompletableFuture<ValueWrapper> earlier = results.bySlot.get(slot);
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
     * Whether the run that this caller would wait for may be waiting for this caller. That is so
     * for a service and its repository with one cache and key. On one thread it is plain to see.
     * Across threads it is not, so a call of another method than the running one is suspect.
     */
    boolean mustNotWait() {
      if (holds(slot) || hasBegunInTransaction || Thread.currentThread().isInterrupted()) {
        return true;
      }
      Running other = cache.running.get(requireNonNull(slot).id());
      if (other == null || other.miss.outwaitIdleness(other.end, mayBlock)) {
        return false;
      }
      Site theirs = other.miss.call.site;
      isThreadsOwnRun = other.miss.caller.equals(caller);
      isSuspect = theirs != call.site;
      return isSuspect
          && other.suspects.incrementAndGet() <= MOST_SUSPECTS
          && !(theirs.blocks() && call.site.blocks() && Futures.awaitQuietly(other.end, PATIENCE));
    }

    Work<Object, Object> onTerms(Work<Object, Object> work) {
      Uncommitted.Results own = transaction.writes();
      waitingSince = own == null || own.bySlot.isEmpty() ? 0 : System.nanoTime();
      return work.asMethod(
          mayBlock ? call.site.linger : null,
          patience(),
          () -> {
            CompletableFuture<Boolean> commit = commit();
            Delivery result = delivery;
            if (result != null && call.steps.size() == 1) {
              result.encoded(isKept || commit != null);
            }
            return commit;
          });
    }

    /**
     * Transactions that read the same new keys in different orders wait for each other's commits,
     * key after key. So one that has waited its second in all does not wait again.
     *
     * <p>A future that is part of another cached method does not leave its thread either, since the
     * rest of that method would follow it.
     */
    private Patience patience() {
      Uncommitted.Results own = transaction.writes();
      if (own != null && own.waitedNanos.get() > PATIENCE.toNanos() / 2) {
        return Patience.NONE;
      }
      boolean mustStay = !call.site.blocks() && mayBlock && outer != null && outer == current();
      return isSuspect || ((transaction.holdsResources() || mustStay) && !isThreadsOwnRun)
          ? Patience.SHORT
          : Patience.FULL;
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

    CompletableFuture<@Nullable Object> runAsync(
        Supplier<CompletableFuture<@Nullable Object>> rest) {
      Running running = begin();
      return Futures.attempt(rest)
          .<@Nullable Object>thenApply(this::judge)
          .whenComplete((stored, thrown) -> end(running, thrown == null));
    }

    /** Gives the cache's own failure to the application's handler, which may throw it. */
    void report(RuntimeException failure) {
      // With no fleet an interrupted caller has nothing to wait for, and its method just runs.
      if (cache.getNativeCache().isClosed() || Thread.currentThread().isInterrupted()) {
        return;
      }
      try {
        call.errors.handleCacheGetError(failure, cache, step.key());
      } catch (RuntimeException e) {
        throw new ThrowableWrapper(e);
      }
    }

    private Running begin() {
      stopWaiting();
      Running running = new Running(Miss.this, new CompletableFuture<>(), new AtomicInteger());
      leases.add(requireNonNull(slot));
      cache.running.putIfAbsent(slot.id(), running);
      awaitedCommits.forEach(results -> results.bySlot.put(slot, new CompletableFuture<>()));
      return running;
    }

    /** Returns a result as the cache stores it, having settled whether it is to be kept. */
    private @Nullable Object judge(@Nullable Object value) {
      try {
        isKept = !isPrivate && step.keep().test(value) && cache.keeps(value);
      } catch (RuntimeException e) {
        throw new ThrowableWrapper(e);
      }
      Object stored = cache.stored(value);
      // After a commit a vetoed result may be out of date, as is a null for a row made since.
      if (!isKept && (!awaitedCommits.isEmpty() || (stored == null && cache.remembersAbsent))) {
        keepPrivate();
      } else if (isKept) {
        ValueWrapper result = new SimpleValueWrapper(value);
        awaitedCommits.forEach(results -> results.bySlot.put(slot, completedFuture(result)));
      }
      return stored;
    }

    private void end(Running running, boolean hasResult) {
      leases.remove(slot);
      cache.running.remove(requireNonNull(slot).id(), running);
      if (!hasResult || isPrivate) {
        awaitedCommits.forEach(results -> results.bySlot.remove(slot));
      }
      running.end.complete(null);
    }
  }

  /**
   * For another caller, which finds that this miss has the lease. If that is for a publisher that
   * no one has subscribed to yet, it waits to see whether anyone does. The thread that made the
   * publisher need not wait, since it is plainly doing something else.
   *
   * @return whether this miss has given up its lease
   */
  private boolean outwaitIdleness(CompletableFuture<?> end, boolean mayWait) {
    CompletableFuture<?> idle = subscription;
    if (idle == null) {
      return false;
    } else if (Thread.currentThread().equals(caller)) {
      idle.complete(null);
    } else if (mayWait) {
      Futures.awaitQuietly(idle, PATIENCE.multipliedBy(2));
    }
    return end.isDone() || (idle.isDone() && idle.join() == null);
  }
}
