package io.herdless.internal.method;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What {@link CompletableFuture} lacks. */
public final class Futures {
  private Futures() {}

  public static <T extends @Nullable Object> CompletableFuture<T> attempt(
      Supplier<CompletableFuture<T>> start) {
    try {
      return start.get();
    } catch (RuntimeException | Error e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  /** Returns the derived future, whose cancellation now reaches its source. */
  static <T extends @Nullable Object> CompletableFuture<T> cancelling(
      CompletableFuture<?> source, CompletableFuture<T> derived) {
    var unused =
        derived.whenComplete(
            (value, thrown) -> {
              if (derived.isCancelled()) {
                source.cancel(false);
              }
            });
    return derived;
  }

  /**
   * Tells whether it is done. An interrupt ends the wait, and stays set. What follows the future
   * may run on this thread, so none of that may be another caller's code.
   */
  static boolean awaitQuietly(CompletableFuture<?> future, Duration limit) {
    try {
      future.get(limit.toNanos(), NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | CancellationException | TimeoutException e) {
      // Whoever wants the outcome reads it from the future.
    }
    return future.isDone();
  }

  static Throwable causeOf(Throwable thrown) {
    return thrown instanceof CompletionException && thrown.getCause() != null
        ? thrown.getCause()
        : thrown;
  }

  /** What the application's code threw, or else the cache's own failure. */
  public static Throwable originalOf(Throwable thrown) {
    Throwable cause = causeOf(thrown);
    return cause instanceof Thrown wrapper ? wrapper.original() : cause;
  }
}
