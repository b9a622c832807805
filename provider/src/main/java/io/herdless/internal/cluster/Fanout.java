package io.herdless.internal.cluster;

import io.herdless.internal.runtime.Latch;
import io.herdless.internal.runtime.Scheduler;
import java.util.Collection;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** Does one thing for each of many peers, a few at a time, until a deadline. */
final class Fanout {
  private static final int MAX_THREADS = 32;

  private Fanout() {}

  /** Returns at the deadline, or at an interrupt, which it leaves set. */
  static <T> void run(Collection<T> items, Consumer<T> action, long deadline, Scheduler scheduler) {
    Queue<T> queue = new ConcurrentLinkedQueue<>(items);
    int threads = Math.min(items.size(), MAX_THREADS);
    Latch ended = new Latch(scheduler, threads);
    for (int i = 0; i < threads; i++) {
      scheduler
          .workers()
          .execute(
              () -> {
                try {
                  for (T item = queue.poll();
                      item != null && deadline - scheduler.now() > 0;
                      item = queue.poll()) {
                    action.accept(item);
                  }
                } finally {
                  ended.countDown();
                }
              });
    }
    try {
      ended.await(deadline);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
