package io.herdless.spring.call;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperationInvoker;

/** A call of a method that returns a future. */
final class FutureCall extends SharedCall {
  // What the method did on its caller's thread, where it gave no future.
  private @Nullable ThrowableWrapper thrown;
  private boolean returnedNull;

  FutureCall(Site site, List<Step> steps, CacheOperationInvoker method, CacheErrorHandler errors) {
    super(site, steps, method, errors);
  }

  @Override
  CompletableFuture<@Nullable Object> wrap(@Nullable Object value) {
    return CompletableFuture.<@Nullable Object>completedFuture(value);
  }

  @Override
  @Nullable CompletableFuture<@Nullable Object> miss() {
    boolean mayBlock = !Site.HAS_REACTOR || PublisherCall.mayBlock();
    Miss miss = new Miss(this, Transaction.ofThisThread());
    CompletableFuture<@Nullable Object> value = miss.start(mayBlock, () -> start(miss, mayBlock));
    if (thrown != null) {
      throw thrown;
    }
    return returnedNull ? null : inCallersContext(value);
  }

  private CompletableFuture<@Nullable Object> start(Miss miss, boolean mayBlock) {
    boolean isHere = miss.isOnCallersThread();
    if (!isHere && !mayBlock && !hasCallersContext()) {
      miss.distrust();
    }
    CompletionStage<?> stage;
    try {
      stage = (CompletionStage<?>) run();
    } catch (ThrowableWrapper e) {
      if (isHere) {
        thrown = e;
      }
      throw e;
    }
    if (stage == null) {
      if (isHere) {
        returnedNull = true;
      }
      throw new ThrowableWrapper(new NullPointerException(site + " returned no future"));
    }
    CompletableFuture<@Nullable Object> result = new CompletableFuture<>();
    var unused =
        stage.whenComplete(
            (value, failure) -> {
              if (failure == null) {
                result.complete(value);
              } else {
                result.completeExceptionally(new ThrowableWrapper(Futures.causeOf(failure)));
              }
            });
    return result;
  }

  /** What follows the future runs on whichever thread completes it, which may be the node's. */
  private CompletableFuture<@Nullable Object> inCallersContext(
      CompletableFuture<@Nullable Object> value) {
    CompletableFuture<@Nullable Object> result = new CompletableFuture<>();
    Propagation.Captured context = value.isDone() ? null : site.propagation.capture();
    var unused =
        value.whenComplete(
            (done, failure) -> {
              if (context != null && Propagation.isNodesThread()) {
                var ignored = context.call(() -> complete(result, done, failure));
              } else {
                var ignored = complete(result, done, failure);
              }
            });
    return Futures.cancelling(value, result);
  }

  /** Spring returns a stage that follows the method's, and so one whose failure is wrapped. */
  private static boolean complete(
      CompletableFuture<@Nullable Object> result,
      @Nullable Object value,
      @Nullable Throwable failure) {
    return failure == null
        ? result.complete(value)
        : result.completeExceptionally(new CompletionException(Futures.originalOf(failure)));
  }
}
