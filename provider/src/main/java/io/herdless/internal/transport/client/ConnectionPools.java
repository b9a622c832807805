package io.herdless.internal.transport.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import okhttp3.ConnectionPool;
import okhttp3.internal.concurrent.TaskRunner;
import okhttp3.internal.connection.ConnectionListener;

/**
 * Makes connection pools that are tidied on one of the node's threads, once a second.
 *
 * <p>OkHttp's own way is a JVM-wide thread, which every request wakes, and which outlives the node
 * by a minute and keeps its class loader alive. There is no public way to replace it, so this uses
 * the internals of the bundled version.
 */
final class ConnectionPools {
  /** Each request that waits for a load holds a connection; a burst of them leaves this many. */
  private static final int MAX_IDLE = 32;

  private ConnectionPools() {}

  static Supplier<ConnectionPool> create(Duration idleTimeout, Executor workers) {
    TaskRunner runner = new TaskRunner(new Housekeeping(workers), TaskRunner.Companion.getLogger());
    return () ->
        new ConnectionPool(
            MAX_IDLE,
            idleTimeout.toMillis(),
            MILLISECONDS,
            runner,
            ConnectionListener.Companion.getNONE());
  }

  private record Housekeeping(Executor workers) implements TaskRunner.Backend {
    private static final long INTERVAL_NANOS = Duration.ofSeconds(1).toNanos();

    @Override
    public long nanoTime() {
      return System.nanoTime();
    }

    /** The next round comes soon enough. */
    @Override
    public void coordinatorNotify(TaskRunner runner) {}

    /** Called in a loop, with the runner's monitor held. */
    @Override
    public void coordinatorWait(TaskRunner runner, long nanos) {
      try {
        NANOSECONDS.timedWait(runner, Math.min(nanos, INTERVAL_NANOS));
      } catch (InterruptedException nodeClosed) {
        runner.cancelAll();
      }
    }

    @Override
    public <T> BlockingQueue<T> decorate(BlockingQueue<T> queue) {
      return queue;
    }

    @Override
    public void execute(TaskRunner runner, Runnable task) {
      try {
        workers.execute(task);
      } catch (RejectedExecutionException nodeClosed) {
        // Its connections are closed with it.
      }
    }
  }
}
