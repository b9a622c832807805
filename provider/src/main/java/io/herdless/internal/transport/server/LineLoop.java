package io.herdless.internal.transport.server;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One thread that serves lines. Netty's loop, pipeline and allocator would do the same, with
 * several hundred more methods for a JVM that has just started to interpret and compile.
 */
final class LineLoop implements Runnable, Consumer<SelectionKey> {
  /** A task for a later time. It is never taken off the queue early, only emptied. */
  static final class Alarm implements Comparable<Alarm> {
    private final long due;
    private volatile @Nullable Runnable task;

    private Alarm(long due, Runnable task) {
      this.due = due;
      this.task = task;
    }

    void cancel() {
      task = null;
    }

    @Override
    public int compareTo(Alarm other) {
      return Long.signum(due - other.due);
    }
  }

  private static final long NANOS_PER_MILLI = 1_000_000;

  private final Selector selector = Selector.open();
  private final Thread thread;
  private final Queue<Alarm> alarms = new PriorityQueue<>();

  // Guarded by this.
  private List<Runnable> tasks = new ArrayList<>();
  private boolean asleep;
  private boolean stopping;

  LineLoop(ThreadFactory threads) throws IOException {
    thread = threads.newThread(this);
    try {
      thread.start();
    } catch (OutOfMemoryError e) {
      selector.close();
      throw e;
    }
  }

  /** Runs a task that never throws, unless the loop has stopped. Any thread may call this. */
  void execute(Runnable task) {
    boolean wake;
    synchronized (this) {
      if (stopping) {
        return;
      }
      tasks.add(task);
      wake = asleep;
      asleep = false;
    }
    if (wake) {
      selector.wakeup();
    }
  }

  boolean isThisThread() {
    return Thread.currentThread().equals(thread);
  }

  /** Only for the loop's thread. */
  Alarm after(long nanos, Runnable task) {
    Alarm alarm = new Alarm(System.nanoTime() + nanos, task);
    alarms.add(alarm);
    return alarm;
  }

  /** Only for the loop's thread. */
  SelectionKey watch(SocketChannel socket, ServedLine line) throws ClosedChannelException {
    return socket.register(selector, SelectionKey.OP_READ, line);
  }

  /** Closes its lines, and waits for its thread to end. */
  void stop(Duration patience) throws InterruptedException {
    synchronized (this) {
      stopping = true;
    }
    selector.wakeup();
    thread.join(patience.toMillis());
  }

  @Override
  public void run() {
    try (selector) {
      try {
        while (turn()) {
          // A method of its own is compiled far sooner than a loop that never ends.
        }
      } finally {
        synchronized (this) {
          stopping = true;
        }
        runTasks();
        for (SelectionKey key : List.copyOf(selector.keys())) {
          ((ServedLine) key.attachment()).close();
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  synchronized boolean hasStopped() {
    return stopping;
  }

  @Override
  public void accept(SelectionKey ready) {
    synchronized (this) {
      asleep = false;
    }
    ((ServedLine) ready.attachment()).onReady();
  }

  private boolean turn() throws IOException {
    long millis = ringAlarms();
    boolean idle;
    synchronized (this) {
      if (stopping) {
        return false;
      }
      idle = tasks.isEmpty();
      asleep = idle;
    }
    if (idle) {
      selector.select(this, millis);
    } else {
      selector.selectNow(this);
    }
    runTasks();
    return true;
  }

  private void runTasks() {
    List<Runnable> due;
    synchronized (this) {
      asleep = false;
      if (tasks.isEmpty()) {
        return;
      }
      due = tasks;
      tasks = new ArrayList<>();
    }
    for (Runnable task : due) {
      task.run();
    }
  }

  /** Returns the milliseconds until the next, or 0 if there is none. */
  private long ringAlarms() {
    long now = System.nanoTime();
    for (Alarm next; (next = alarms.peek()) != null; ) {
      Runnable task = next.task;
      if (task != null && next.due - now > 0) {
        return (next.due - now + NANOS_PER_MILLI - 1) / NANOS_PER_MILLI;
      }
      alarms.remove();
      if (task != null) {
        task.run();
      }
    }
    return 0;
  }
}
