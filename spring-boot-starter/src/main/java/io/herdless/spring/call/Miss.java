package io.herdless.spring.call;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.herdless.internal.load.Missed;
import io.herdless.internal.load.Work;
import io.herdless.spring.call.SharedCall.Step;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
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

  /** The miss whose method this thread is inside. */
  private static final ThreadLocal<@Nullable Miss> CURRENT = new ThreadLocal<>();

  private final SharedCall call;
  private final Transaction transaction;
  private final @Nullable Miss outer = CURRENT.get();
  private final Thread caller = Thread.currentThread();
  private final List<Slot> leases = new CopyOnWriteArrayList<>();
  private final List<Uncommitted.Results> awaitedCommits = new CopyOnWriteArrayList<>();
  private volatile boolean isPrivate;

  // The rest is for a caller that does not wait.
  private volatile boolean isCallerHere = true;
  private volatile boolean mayBlock = true;
  private volatile @Nullable CompletableFuture<?> ownRun;
  private volatile @Nullable CompletableFuture<?> subscription;

  /** A lease that one of this node's callers is using. */
  record Running(Miss miss, CompletableFuture<@Nullable Void> end) {}

  Miss(SharedCall call, Transaction transaction) {
    this.call = call;
    this.transaction = transaction;
    dependOn(transaction);
  }

  /** Waits for the value. */
  @Nullable Object await(Supplier<@Nullable Object> method) {
    return await(0, method);
  }

  /**
   * Starts the get. The method begins on this thread, before this returns, unless this thread must
   * not block or another caller has the lease.
   */
  CompletableFuture<@Nullable Object> start(
      boolean mayBlock, Supplier<CompletableFuture<@Nullable Object>> method) {
    this.mayBlock = mayBlock;
    Propagation.Captured context = call.site.propagation.capture();
    Supplier<CompletableFuture<@Nullable Object>> own =
        () -> {
          boolean isHere = isOnCallersThread();
          if (!isHere && mayBlock) {
            distrust();
          }
          CompletableFuture<@Nullable Object> run =
              Futures.attempt(isHere ? method : () -> context.call(method));
          ownRun = run;
          return run;
        };
    try {
      CompletableFuture<@Nullable Object> value = start(0, own);
      settle(value);
      return value;
    } finally {
      isCallerHere = false;
    }
  }

  /**
   * If this caller's own run is over, waits the round trip that it takes to end the get. What
   * follows the value then runs on this thread and in its context, as it would with no fleet.
   */
  void settle(CompletableFuture<?> value) {
    CompletableFuture<?> run = ownRun;
    if (mayBlock && run != null && run.isDone()) {
      Futures.awaitQuietly(value, PATIENCE);
    }
  }

  boolean isOnCallersThread() {
    return isCallerHere && Thread.currentThread().equals(caller);
  }

  /** Holds the result back until that transaction has committed too. */
  void dependOn(Transaction other) {
    if (other.writes() != null) {
      awaitedCommits.add(other.writes().results());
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
              CompletableFuture<?> run = ownRun;
              if (run == null || run.isDone()) {
                get.report(failure);
              }
              return rest.obtain();
            }));
  }

  private @Nullable CompletableFuture<Boolean> commit() {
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
      for (Miss around = Miss.this; around != null; around = around.outer) {
        if (around.leases.contains(slot)) {
          return true;
        }
      }
      if (hasBegunInTransaction || Thread.currentThread().isInterrupted()) {
        return true;
      }
      Running other = cache.running.get(requireNonNull(slot).id());
      if (other == null || other.miss.outwaitIdleness(other.end, mayBlock)) {
        return false;
      }
      Site theirs = other.miss.call.site;
      isThreadsOwnRun = other.miss.caller.equals(caller);
      return theirs != call.site
          && !(theirs.blocks() && call.site.blocks() && Futures.awaitQuietly(other.end, PATIENCE));
    }

    Work<Object, Object> onTerms(Work<Object, Object> work) {
      return work.asMethod(
          mayBlock ? call.site.linger : null,
          transaction.holdsResources() && !isThreadsOwnRun,
          Miss.this::commit);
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
      Running running = new Running(Miss.this, new CompletableFuture<>());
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
