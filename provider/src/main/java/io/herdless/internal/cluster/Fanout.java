package io.herdless.internal.cluster;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.Collection;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** Does one thing for each of many peers, a few at a time, until a deadline. */
final class Fanout {
  private static final int MAX_THREADS = 32;

  private Fanout() {}

  /**
   * Returns at the deadline, a {@link System#nanoTime} value, or at an interrupt, which it leaves
   * set.
   */
  static <T> void run(Collection<T> items, Consumer<T> action, long deadline, Executor workers) {
    Queue<T> queue = new ConcurrentLinkedQueue<>(items);
    int threads = Math.min(items.size(), MAX_THREADS);
    CountDownLatch ended = new CountDownLatch(threads);
    for (int i = 0; i < threads; i++) {
      workers.execute(
          () -> {
            try {
              for (T item = queue.poll();
                  item != null && deadline - System.nanoTime() > 0;
                  item = queue.poll()) {
                action.accept(item);
              }
            } finally {
              ended.countDown();
            }
          });
    }
    try {
      boolean unused = ended.await(deadline - System.nanoTime(), NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
