package io.herdless.simulation;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;

/**
 * The simulated clock, and the single line of execution that all nodes share.
 *
 * <p>Events run one at a time, in the order of their times. The real code blocks, and Java 17 has
 * no way to set a stack aside but to leave it on a thread. So a task that blocks keeps its thread,
 * and hands the loop to another. Exactly one of them runs at any moment, and the loop alone decides
 * which, so the operating system has no say in what happens.
 */
final class EventLoop {
  private static final int MOST_EVENTS = 500_000;
  private static final long REAL_SECONDS = 60;
  private static final long LONGEST_WAKE_UP_NANOS = 100_000;

  /** What can crash or be paused, with all its tasks and timers. */
  static final class Jvm {
    boolean crashed;
    long pausedUntil;
  }

  /** Unwinds the tasks that are still blocked when a run is over. */
  static final class Over extends Error {
    private static final long serialVersionUID = 1;

    Over() {
      super(null, null, false, false);
    }
  }

  /** A task to start, or else a blocked one to resume. */
  static final class Event implements Comparable<Event> {
    private final Jvm process;
    private final Runnable task;
    private final Fiber resumes;
    private long time;
    private long order;
    private boolean cancelled;

    private Event(Jvm process, Runnable task, Fiber resumes) {
      this.process = process;
      this.task = task;
      this.resumes = resumes;
    }

    void cancel() {
      cancelled = true;
    }

    @Override
    public int compareTo(Event other) {
      return time != other.time ? Long.compare(time, other.time) : Long.compare(order, other.order);
    }
  }

  /** A stack on which tasks run. */
  private final class Fiber implements Runnable {
    volatile Thread thread;
    volatile boolean hasControl;

    /** Null while it is between tasks. */
    Jvm process;

    Event wakeUp;
    boolean parked;
    boolean permit;
    boolean interrupted;

    @Override
    public void run() {
      thread = Thread.currentThread();
      byThread.put(thread, this);
      thread.setUncaughtExceptionHandler((same, thrown) -> fail(thrown));
      while (!over) {
        Event next = next();
        if (next == null) {
          over = true;
        } else if (next.resumes == null) {
          runTask(next);
        } else {
          idle.push(this);
          switchTo(next.resumes);
        }
      }
      fibers.remove(this);
      if (fibers.isEmpty()) {
        ended.complete(null);
      } else {
        resume(fibers.get(0));
      }
    }

    private void runTask(Event event) {
      process = event.process;
      try {
        event.task.run();
      } catch (Throwable e) {
        if (!over) {
          fail(e);
        }
      }
      process = null;
      Thread.interrupted();
    }

    private void switchTo(Fiber next) {
      hasControl = false;
      resume(next);
      while (!hasControl) {
        LockSupport.park(this);
      }
    }
  }

  /** The clients, the network and the faults, which neither crash nor pause. */
  final Jvm world = new Jvm();

  private final Dice dice;
  private final Executor threads;
  private final Queue<Event> queue = new PriorityQueue<>();
  private final List<Fiber> fibers = new ArrayList<>();
  private final Deque<Fiber> idle = new ArrayDeque<>();
  private final IdentityHashMap<Thread, Fiber> byThread = new IdentityHashMap<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private volatile Fiber current;
  private long now;
  private long scheduled;
  private int events;
  private boolean over;
  private Throwable failure;

  EventLoop(Dice dice, Executor threads) {
    this.dice = dice;
    this.threads = threads;
  }

  long now() {
    return now;
  }

  boolean isOver() {
    return over;
  }

  Event after(long nanos, Jvm process, Runnable task) {
    return schedule(new Event(process, task, null), now + nanos);
  }

  /** Starts a task after the moment that it takes to wake a thread. */
  void soon(Jvm process, Runnable task) {
    after(dice.upTo(LONGEST_WAKE_UP_NANOS), process, task);
  }

  /** As {@link LockSupport#parkNanos}. */
  void park(long nanos) {
    Fiber self = current;
    if (!over && (self.permit || Thread.currentThread().isInterrupted())) {
      self.permit = false;
      countEvent();
      return;
    }
    self.parked = true;
    sleep(nanos);
    self.parked = false;
  }

  /** Blocks for so long, whatever unparks or interrupts it. */
  void sleep(long nanos) {
    Fiber self = current;
    if (!over) {
      self.wakeUp = schedule(new Event(self.process, null, self), now + Math.max(1, nanos));
      self.interrupted = Thread.interrupted();
      Event next = peek();
      if (next == null || next.resumes == null) {
        self.switchTo(idle.isEmpty() ? new Fiber() : idle.pop());
      } else if (next().resumes != self) {
        self.switchTo(next.resumes);
      }
      if (self.interrupted) {
        Thread.currentThread().interrupt();
      }
    }
    if (over) {
      throw new Over();
    }
  }

  void unpark(Thread thread) {
    Fiber fiber = byThread.get(thread);
    if (fiber.parked && !over) {
      fiber.parked = false;
      fiber.wakeUp.cancel();
      fiber.wakeUp =
          schedule(new Event(fiber.process, null, fiber), now + dice.upTo(LONGEST_WAKE_UP_NANOS));
    } else {
      fiber.permit = true;
    }
  }

  void interrupt(Thread thread) {
    if (thread.equals(Thread.currentThread())) {
      thread.interrupt();
    } else {
      byThread.get(thread).interrupted = true;
      unpark(thread);
    }
  }

  /** The tasks of a process that have begun and not ended. */
  int tasksUnderWay(Jvm process) {
    return (int) fibers.stream().filter(fiber -> fiber.process == process).count();
  }

  void stop() {
    over = true;
  }

  /** Ends the run. */
  void fail(Throwable thrown) {
    failure = over ? failure : thrown;
    over = true;
  }

  /** Runs events until {@link #stop}, and returns what a task threw, if any did. */
  Throwable run() {
    resume(new Fiber());
    try {
      ended.get(REAL_SECONDS, TimeUnit.SECONDS);
      return failure;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return e;
    } catch (ExecutionException | TimeoutException e) {
      AssertionError stuck =
          new AssertionError("A task is stuck. Did another call the scheduler under a lock?");
      stuck.setStackTrace(current.thread.getStackTrace());
      return stuck;
    }
  }

  private void resume(Fiber fiber) {
    current = fiber;
    Thread thread = fiber.thread;
    if (thread == null) {
      fibers.add(fiber);
      threads.execute(fiber);
    } else {
      fiber.hasControl = true;
      LockSupport.unpark(thread);
    }
  }

  private Event schedule(Event event, long time) {
    event.time = time;
    event.order = scheduled++;
    queue.add(event);
    return event;
  }

  private Event peek() {
    for (Event first; (first = queue.peek()) != null; ) {
      if (first.cancelled || first.process.crashed) {
        queue.remove();
      } else if (first.time < first.process.pausedUntil) {
        schedule(queue.remove(), first.process.pausedUntil);
      } else {
        return first;
      }
    }
    return null;
  }

  private Event next() {
    Event next = peek();
    if (next != null) {
      queue.remove();
      now = next.time;
      countEvent();
    }
    return next;
  }

  private void countEvent() {
    if (++events == MOST_EVENTS) {
      fail(new AssertionError("The run goes round in circles"));
    }
  }
}
