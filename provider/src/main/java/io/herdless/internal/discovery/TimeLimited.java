package io.herdless.internal.discovery;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.herdless.Discovery;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Collection;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the wait for a discovery that can block without limit, as on a dead network file system or
 * in a JGroups join.
 *
 * <p>Each lookup has a short-lived thread. One that overruns is left to finish, and the next call
 * waits for it in place of starting another, so the discovery never sees two calls at once.
 */
final class TimeLimited implements Discovery {
  private final Discovery discovery;
  private final String activity;
  private final Duration limit;

  private @Nullable Task<Collection<String>> lookup;
  private boolean closed;

  private record Task<T>(FutureTask<T> result, Thread thread) {
    static <T> Task<T> start(Callable<T> work) {
      FutureTask<T> result = new FutureTask<>(work);
      Thread thread = new Thread(result, "herdless-discovery-lookup");
      thread.setDaemon(true);
      thread.start();
      return new Task<>(result, thread);
    }
  }

  TimeLimited(Discovery discovery, String activity, Duration limit) {
    this.discovery = discovery;
    this.activity = activity;
    this.limit = limit;
  }

  @Override
  public Collection<String> peers() throws IOException {
    Task<Collection<String>> current;
    synchronized (this) {
      if (closed) {
        throw new IOException("discovery is closed");
      }
      if (lookup == null || lookup.result().isDone()) {
        lookup = Task.start(discovery::peers);
      }
      current = lookup;
    }
    return await(current, activity);
  }

  @Override
  public void close() throws IOException {
    Task<?> last;
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
      last = lookup;
    }
    Task<Boolean> closing =
        Task.start(
            () -> {
              if (last != null) {
                last.thread().interrupt();
                last.thread().join();
              }
              discovery.close();
              return true;
            });
    await(closing, "closing after " + activity);
  }

  private <T> T await(Task<T> task, String what) throws IOException {
    try {
      return task.result().get(limit.toNanos(), NANOSECONDS);
    } catch (TimeoutException e) {
      throw new IOException(what + " is still under way after " + limit.toMillis() + " ms", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while " + what);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof IOException fault) {
        throw new IOException(what + " failed: " + fault.getMessage(), fault);
      }
      throw new IOException(what + " failed: " + e.getCause(), e);
    }
  }
}
