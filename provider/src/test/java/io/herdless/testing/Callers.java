package io.herdless.testing;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Application threads for a test, which are interrupted when it ends. */
public final class Callers implements AutoCloseable {
  private static final long PATIENCE_SECONDS = 60;

  private final ExecutorService threads = Executors.newCachedThreadPool();

  public <T> Future<T> start(Callable<T> call) {
    return threads.submit(call);
  }

  public <T> List<Future<T>> start(int count, Callable<T> call) {
    List<Future<T>> calls = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      calls.add(start(call));
    }
    return calls;
  }

  /** Waits for a call, and throws what it threw. */
  public static <T> T result(Future<T> call) {
    try {
      return call.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof RuntimeException thrown) {
        throw thrown;
      }
      throw new AssertionError(e.getCause());
    } catch (InterruptedException | TimeoutException e) {
      throw new AssertionError("The call did not end", e);
    }
  }

  public static <T> List<T> results(List<Future<T>> calls) {
    return calls.stream().map(Callers::result).toList();
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
