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
  private static final ThreadLocal<@Nullable Boolean> IN_FORCE = new ThreadLocal<>();

  private final Thread source = Thread.currentThread();
  private volatile Runnable task = () -> {};
  private Runnable decorated = () -> task.run();

  CapturedContext(List<UnaryOperator<Runnable>> decorators) {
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

  /** A decorator may swallow what its task throws, or not run it. Neither loses the task. */
  <T extends @Nullable Object> T call(Supplier<T> code) {
    if (!isNodesThread() || (IN_FORCE.get() != null && Thread.currentThread().equals(source))) {
      return code.get();
    }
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
    IN_FORCE.set(true);
    try {
      decorated.run();
    } catch (RuntimeException e) {
      LOG.log(Level.DEBUG, "A task decorator failed", e);
    } finally {
      IN_FORCE.remove();
    }
    return requireNonNull(outcome.get()).get();
  }
}
