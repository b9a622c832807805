package io.herdless.internal.load;

import io.herdless.internal.runtime.BriefWait;
import io.herdless.internal.runtime.Scheduler;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Events that are handled one at a time. The thread that made the mailbox takes them itself, until
 * it detaches. After that they go to an executor.
 */
final class Mailbox<E> implements BriefWait.Awaited {
  private final Scheduler scheduler;
  private final Queue<E> events = new ArrayDeque<>(2);
  private volatile boolean hasEvents;
  private @Nullable Thread sleeper;

  /** Null until it is detached. */
  private @Nullable Runnable dispatch;

  private boolean isDispatched;

  Mailbox(Scheduler scheduler) {
    this.scheduler = scheduler;
  }

  void post(E event) {
    var unused = post(event, false);
  }

  /** Tells whether the mailbox's own thread will get the event. If not, no one does. */
  boolean postIfAttached(E event) {
    return post(event, true);
  }

  @Override
  public boolean isAnswered() {
    return hasEvents;
  }

  synchronized boolean isDetached() {
    return dispatch != null;
  }

  synchronized @Nullable E poll() {
    E event = events.poll();
    hasEvents = !events.isEmpty();
    isDispatched &= event != null;
    return event;
  }

  /** Waits for an event, or returns null at the deadline. */
  @Nullable E take(long deadline) throws InterruptedException {
    while (!hasEvents && deadline - scheduler.now() > 0) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      synchronized (this) {
        sleeper = Thread.currentThread();
      }
      if (!hasEvents) {
        scheduler.park(deadline);
      }
      synchronized (this) {
        sleeper = null;
      }
    }
    return poll();
  }

  /**
   * Leaves the events to an executor from now on, and tells whether it did.
   *
   * @param ifEmpty whether to do so only if this thread has none left to take
   */
  boolean detach(Executor executor, Consumer<E> handler, boolean ifEmpty) {
    Runnable drain =
        () -> {
          for (E event; (event = poll()) != null; ) {
            handler.accept(event);
          }
        };
    boolean anyLeft;
    synchronized (this) {
      anyLeft = hasEvents;
      if (anyLeft && ifEmpty) {
        return false;
      }
      dispatch = () -> executor.execute(drain);
      isDispatched = anyLeft;
    }
    if (anyLeft) {
      executor.execute(drain);
    }
    return true;
  }

  private boolean post(E event, boolean ifAttached) {
    Thread thread;
    Runnable start;
    synchronized (this) {
      if (ifAttached && dispatch != null) {
        return false;
      }
      events.add(event);
      hasEvents = true;
      thread = sleeper;
      start = isDispatched ? null : dispatch;
      isDispatched = dispatch != null;
    }
    if (thread != null) {
      scheduler.unpark(thread);
    } else if (start != null) {
      start.run();
    }
    return true;
  }
}
