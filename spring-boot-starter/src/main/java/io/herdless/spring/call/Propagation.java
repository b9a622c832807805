package io.herdless.spring.call;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.core.task.TaskDecorator;
import org.springframework.core.task.support.ContextPropagatingTaskDecorator;
import org.springframework.util.function.SingletonSupplier;

/**
 * The context that the application has told Spring to carry between threads: by its {@link
 * TaskDecorator} beans, or through Micrometer's context propagation.
 */
public final class Propagation {
  /** Set while a captured context is in force on one of the node's threads. */
  private static final ThreadLocal<@Nullable Boolean> IN_FORCE = new ThreadLocal<>();

  /** Counts the methods that have run with no tenant, or whatever else their keys read. */
  final AtomicLong losses = new AtomicLong();

  private final SingletonSupplier<List<TaskDecorator>> decorators;

  public Propagation(BeanFactory beans) {
    decorators =
        SingletonSupplier.of(
            () -> {
              List<TaskDecorator> all =
                  new ArrayList<>(
                      beans.getBeanProvider(TaskDecorator.class).orderedStream().toList());
              if (Site.isPresent("io.micrometer.context.ContextSnapshotFactory")) {
                all.add(new ContextPropagatingTaskDecorator());
              }
              return all;
            });
  }

  static boolean mayBlock() {
    return !Site.HAS_REACTOR || !PublisherCall.isOnEventLoop();
  }

  static boolean isNodesThread() {
    return Thread.currentThread().getName().startsWith("herdless-");
  }

  /** This thread's context as it is now. */
  Captured capture() {
    return new Captured(decorators.obtain());
  }

  /**
   * A context for one use. Decorators often clear the thread afterwards, so it is applied neither
   * on a thread of the application's, nor within the context that it was captured from.
   */
  static final class Captured {
    private final Thread source = Thread.currentThread();
    private volatile Runnable task = () -> {};
    private Runnable decorated = () -> task.run();

    private Captured(List<TaskDecorator> decorators) {
      for (TaskDecorator decorator : decorators) {
        try {
          decorated = decorator.decorate(decorated);
        } catch (RuntimeException e) {
          // One that copies the web request throws where there is none.
          LogFactory.getLog(Propagation.class).debug("A TaskDecorator captured nothing", e);
        }
      }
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
        LogFactory.getLog(Propagation.class).debug("A TaskDecorator failed", e);
      } finally {
        IN_FORCE.remove();
      }
      return requireNonNull(outcome.get()).get();
    }
  }
}
