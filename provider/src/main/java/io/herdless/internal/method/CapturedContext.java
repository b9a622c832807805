package io.herdless.internal.method;

import static java.util.Objects.requireNonNull;

import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The context that the application carries between threads, for one use. Decorators often clear the
 * thread afterwards, so it is applied neither on a thread of the application's, nor within the
 * context that it was captured from.
 */
public final class CapturedContext {
  private static final System.Logger LOG = System.getLogger("io.herdless");

  /** Set while a captured context is in force on one of the node's threads. */
  private static final ThreadLocal<@Nullable CapturedContext> IN_FORCE = new ThreadLocal<>();

  private final Thread source = Thread.currentThread();

  /**
   * Whether its thread may have held more than the application carries. An event loop serves many
   * requests at once, and so holds nothing of theirs unless it is carried.
   */
  private final boolean isPartial;

  private volatile Runnable task = () -> {};
  private Runnable decorated = () -> task.run();

  CapturedContext(List<UnaryOperator<Runnable>> decorators, boolean mayBlock) {
    isPartial = mayBlock && (!isNodesThread() || isPartialHere());
    for (UnaryOperator<Runnable> decorator : decorators) {
      try {
        decorated = decorator.apply(decorated);
      } catch (RuntimeException e) {
        // One that copies the web request throws where there is none.
        LOG.log(Level.DEBUG, "A task decorator captured nothing", e);
      }
    }
  }

  static boolean isNodesThread() {
    return Thread.currentThread().getName().startsWith("herdless-");
  }

  /** Whether this thread is standing in for a caller's, and may lack its tenant. */
  static boolean isPartialHere() {
    CapturedContext inForce = IN_FORCE.get();
    return inForce != null && inForce.isPartial;
  }

  <T extends @Nullable Object> T call(Supplier<T> code) {
    if (!isNodesThread()) {
      return code.get();
    }
    CapturedContext before = IN_FORCE.get();
    IN_FORCE.set(isPartialHere() ? before : this);
    try {
      return before != null && Thread.currentThread().equals(source) ? code.get() : decorate(code);
    } finally {
      IN_FORCE.set(before);
    }
  }

  /** A decorator may swallow what its task throws, or not run it. Neither loses the task. */
  private <T extends @Nullable Object> T decorate(Supplier<T> code) {
    AtomicReference<Supplier<T>> outcome = new AtomicReference<>(code);
    task =
        () -> {
          try {
            T value = code.get();
            outcome.set(() -> value);
          } catch (RuntimeException | Error e) {
            outcome.set(
                () -> {
                  throw e;
                });
          }
        };
    try {
      decorated.run();
    } catch (RuntimeException e) {
      LOG.log(Level.DEBUG, "A task decorator failed", e);
    }
    return requireNonNull(outcome.get()).get();
  }
}
