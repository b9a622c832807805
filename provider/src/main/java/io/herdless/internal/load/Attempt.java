package io.herdless.internal.load;

import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Failed;
import io.herdless.internal.peer.Outcome.Found;
import org.jspecify.annotations.Nullable;

/** One run of the application's code: a call of the loader, or of a caller's function. */
abstract class Attempt<K, V> {
  /** Set only while one runs, so that its own reads can be told from other callers'. */
  private static final ThreadLocal<@Nullable Attempt<?, ?>> CURRENT = new ThreadLocal<>();

  final Context<K, V> context;

  /** The blocking get that its code is inside, if any. */
  volatile @Nullable Request<?, ?> waitingFor;

  /** Where its thread has a permit, which a caller's thread has not. */
  @Nullable LoadPool permitFrom;

  long submittedAt;
  boolean hadToQueue;

  private volatile @Nullable Thread thread;
  private volatile boolean hasStarted;

  /** The attempt whose code made the get that this one runs for, on the same thread. */
  private @Nullable Attempt<?, ?> outer;

  // Guarded by this.
  private boolean isInterruptible;
  private boolean isCancelled;

  Attempt(Context<K, V> context) {
    this.context = context;
  }

  static @Nullable Attempt<?, ?> current() {
    return CURRENT.get();
  }

  /** How many keys it is for. */
  abstract int size();

  /** How many of its keys still need it. */
  abstract int stillWanted();

  /** Calls the application's code, and reports whatever comes of that. */
  abstract void work();

  /** Hears that it will never run, or is not to be counted on. */
  abstract void refuse(Outcome outcome);

  /** "Loader" or "function". */
  abstract String role();

  final @Nullable Thread thread() {
    return thread;
  }

  final boolean hasStarted() {
    return hasStarted;
  }

  /**
   * Whether this node has interrupted its thread, or is about to. Code that is interrupted often
   * returns what it has so far, so nothing that it returns from then on may be kept or shared.
   */
  final boolean isCancelled() {
    synchronized (this) {
      if (isCancelled) {
        return true;
      }
    }
    return outer != null && outer.isCancelled();
  }

  /** Whether it is left to run past its time for as long as no other load needs its permit. */
  boolean mayOverrun() {
    return false;
  }

  /** Runs it on a caller's thread, which is not this node's to interrupt. */
  final void runOnCaller() {
    outer = current();
    permitFrom = outer == null ? null : outer.permitFrom;
    thread = Thread.currentThread();
    run();
  }

  /** Runs it on one of the node's threads, and leaves no interrupt for that thread's next. */
  final void runWithPermit(LoadPool pool) {
    int keys = stillWanted();
    if (keys == 0) {
      return;
    } else if (hadToQueue && context.now() - submittedAt > context.timeoutNanos() / 2) {
      // Otherwise a slow origin would spend all its time on loads whose callers have gone.
      refuseAsOverload(keys, "in use for half the load-timeout");
      return;
    }
    synchronized (this) {
      if (isCancelled) {
        return;
      }
      isInterruptible = true;
      hasStarted = true;
      thread = Thread.currentThread();
    }
    permitFrom = pool;
    try {
      run();
    } finally {
      synchronized (this) {
        isInterruptible = false;
        Thread.interrupted();
      }
    }
  }

  /** Keeps it from starting, or interrupts it. */
  final void cancel(Outcome outcome) {
    synchronized (this) {
      if (isCancelled) {
        return;
      }
      isCancelled = true;
    }
    // Its waiters hear first, or they might be told of the interrupt and not of its reason.
    refuse(outcome);
    synchronized (this) {
      Thread running = thread;
      if (isInterruptible && running != null) {
        context.scheduler().interrupt(running);
      }
    }
  }

  final void refuseAsOverload(int keys, String detail) {
    String reason =
        "the owner is overloaded, with all of herdless.max-concurrent-loads ("
            + context.limits().maxConcurrentLoads()
            + ") "
            + detail
            + "; try again later";
    context.counters().loadsRefused.add(keys);
    try {
      context
          .log()
          .warnSparingly(
              "overload", "Cache '" + context.cache().name() + "' refused a load: " + reason);
    } finally {
      refuse(Failed.because(reason));
    }
  }

  /** Where it stands now, as a clause. */
  final String whereabouts() {
    Thread running = thread;
    if (running != null) {
      return "the " + role() + "'s thread " + context.scheduler().describe(running);
    }
    return hasStarted
        ? "the " + role() + " had returned, and its result was not complete"
        : "the load was still waiting for a thread";
  }

  /**
   * Returns a value as the node holds it, or why it is too long.
   *
   * @throws CodecException if it cannot be encoded
   */
  final Outcome encode(@Nullable V value, boolean isFleeting) {
    Held held = value == null ? Held.ABSENT : hold(value);
    int length = held.length();
    return length > context.limits().maxValueBytes()
        ? Failed.because(context.limits().valueTooLong(length))
        : new Found(held, true, isFleeting);
  }

  Held hold(V value) {
    return context.values().hold(value);
  }

  private void run() {
    hasStarted = true;
    CURRENT.set(this);
    try {
      work();
    } finally {
      thread = null;
      CURRENT.set(outer);
    }
  }
}
