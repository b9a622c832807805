package io.herdless.internal.jcache;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Starts tasks in order on a few borrowed threads, and rejects them when too many wait. */
final class BoundedExecutor implements Executor {
  private static final int MAX_WAITING = 1 << 16;

  private final Executor workers;
  private final int maxThreads;
  private final Consumer<Throwable> onFailure;
  private final Queue<Runnable> waiting = new ArrayDeque<>();
  private int threads;

  BoundedExecutor(Executor workers, int maxThreads, Consumer<Throwable> onFailure) {
    this.workers = workers;
    this.maxThreads = maxThreads;
    this.onFailure = onFailure;
  }

  @Override
  public synchronized void execute(Runnable task) {
    if (waiting.size() >= MAX_WAITING) {
      throw new RejectedExecutionException(MAX_WAITING + " are waiting already");
    }
    if (threads < maxThreads) {
      workers.execute(this::work);
      threads++;
    }
    waiting.add(task);
  }

  private void work() {
    for (Runnable task = next(); task != null; task = next()) {
      try {
        task.run();
      } catch (RuntimeException | Error e) {
        onFailure.accept(e);
      }
      // An interrupt that one task leaves behind must not fail the next.
      Thread.interrupted();
    }
  }

  private synchronized @Nullable Runnable next() {
    Runnable task = waiting.poll();
    if (task == null) {
      threads--;
    }
    return task;
  }
}
