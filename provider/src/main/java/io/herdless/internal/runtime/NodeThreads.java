package io.herdless.internal.runtime;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;

/**
 * One node's background threads. They are daemons, start when first needed, end when idle, and take
 * nothing from the thread that happened to start them.
 */
public final class NodeThreads implements Scheduler, AutoCloseable {
  private static final long IDLE_SECONDS = 30;
  private static final long CLOSE_WAIT_SECONDS = 1;
  private static final Duration RETRY_DELAY = Duration.ofMillis(500);

  private final ClassLoader classLoader;
  private final NodeLog log;
  private final Set<Thread> pooled =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));
  private final ThreadPoolExecutor workers;
  private final ScheduledThreadPoolExecutor timer;

  public NodeThreads(ClassLoader classLoader, NodeLog log) {
    this.classLoader = classLoader;
    this.log = log;
    workers =
        new ThreadPoolExecutor(
            0,
            Integer.MAX_VALUE,
            IDLE_SECONDS,
            SECONDS,
            new SynchronousQueue<>(),
            recorded(factory("worker")));
    timer =
        new ScheduledThreadPoolExecutor(
            1, recorded(factory("timer")), new ThreadPoolExecutor.DiscardPolicy());
    timer.setRemoveOnCancelPolicy(true);
    timer.setKeepAliveTime(IDLE_SECONDS, SECONDS);
    timer.allowCoreThreadTimeOut(true);
  }

  @Override
  public long now() {
    return System.nanoTime();
  }

  @Override
  public void park(long deadline) {
    LockSupport.parkNanos(this, deadline - System.nanoTime());
  }

  @Override
  public void unpark(Thread thread) {
    LockSupport.unpark(thread);
  }

  @Override
  public void interrupt(Thread thread) {
    thread.interrupt();
  }

  @Override
  public boolean isBlockedByThisThread(Thread thread) {
    return Stalls.isBlockedByThisThread(thread);
  }

  @Override
  public String describe(Thread thread) {
    return Stalls.describe(thread);
  }

  @Override
  public double random() {
    return ThreadLocalRandom.current().nextDouble();
  }

  @Override
  public Executor workers() {
    return workers;
  }

  @Override
  public int processors() {
    return Runtime.getRuntime().availableProcessors();
  }

  /** Runs a task on a worker, waits for it through any interrupt, and throws what it threw. */
  public void runAndWait(Runnable task) {
    try {
      CompletableFuture.runAsync(task, workers).join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof RuntimeException thrown ? thrown : e;
    }
  }

  @Override
  public Future<?> after(Duration delay, Runnable task) {
    return timer.schedule(guarded(task), delay.toNanos(), NANOSECONDS);
  }

  /** A task that schedules its own next run must not be lost, so with no thread it is put off. */
  @Override
  public void workAfter(Duration delay, Runnable task) {
    var unused =
        after(
            delay,
            () -> {
              try {
                workers.execute(task);
              } catch (OutOfMemoryError noThread) {
                workAfter(RETRY_DELAY, task);
              }
            });
  }

  /** Repeats a task that never blocks. Runs missed during a pause of the JVM are not made up. */
  public Future<?> every(Duration delay, Runnable task) {
    return timer.scheduleWithFixedDelay(
        guarded(task), delay.toNanos(), delay.toNanos(), NANOSECONDS);
  }

  /** For threads that their user must end itself. */
  public ThreadFactory factory(String role) {
    return factory(
        role, (task, name) -> new Thread(null, task, name, 0, /* inheritThreadLocals= */ false));
  }

  /** As above, for a library that needs threads of its own kind. */
  public ThreadFactory factory(String role, BiFunction<Runnable, String, Thread> constructor) {
    AtomicInteger count = new AtomicInteger();
    return task -> {
      Thread thread = constructor.apply(task, "herdless-" + role + "-" + count.incrementAndGet());
      thread.setDaemon(true);
      thread.setContextClassLoader(classLoader);
      return thread;
    };
  }

  /** Interrupts all tasks, and waits briefly: a loader may ignore its interrupt for good. */
  @Override
  public void close() {
    boolean calledByWorker = Thread.currentThread().getName().startsWith("herdless-worker-");
    timer.shutdownNow();
    workers.shutdownNow();
    if (calledByWorker) {
      return;
    }
    try {
      // A pool terminates a moment before its threads do, and Tomcat would report those as a leak.
      long deadline = now() + SECONDS.toNanos(CLOSE_WAIT_SECONDS);
      for (Thread thread : pooled.toArray(new Thread[0])) {
        NANOSECONDS.timedJoin(thread, deadline - now());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private ThreadFactory recorded(ThreadFactory factory) {
    return task -> {
      Thread thread = factory.newThread(task);
      pooled.add(thread);
      return thread;
    };
  }

  /** An executor would drop the failure unseen, and never run a repeating task again. */
  private Runnable guarded(Runnable task) {
    return () -> {
      try {
        task.run();
      } catch (RuntimeException | Error e) {
        if (!timer.isShutdown()) {
          log.warnSparingly("timer", "A background task failed: " + e);
        }
      }
    };
  }
}
