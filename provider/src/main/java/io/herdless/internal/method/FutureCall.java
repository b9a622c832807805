package io.herdless.internal.method;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A call of a method that returns a future. */
final class FutureCall extends SharedCall {
  // What the method did on its caller's thread, where it gave no future.
  private @Nullable Thrown thrown;
  private boolean returnedNull;

  FutureCall(Site site, List<Step> steps, Supplier<@Nullable Object> method) {
    super(site, steps, method);
  }

  @Override
  public CompletableFuture<@Nullable Object> wrap(@Nullable Object value) {
    return CompletableFuture.<@Nullable Object>completedFuture(value);
  }

  @Override
  public @Nullable CompletableFuture<@Nullable Object> miss() {
    boolean mayBlock = site.container.mayBlock();
    if (!mayBlock && site.needsItsThread) {
      CompletionStage<?> own = (CompletionStage<?>) run();
      return own == null ? null : own.<@Nullable Object>thenApply(it -> it).toCompletableFuture();
    } else if (!mayBlock) {
      noteArguments();
    }
    Miss miss = new Miss(this, site.container.transaction(), Miss.current());
    CompletableFuture<@Nullable Object> value =
        miss.start(mayBlock, site.container.capture(), () -> start(miss, mayBlock));
    if (thrown != null) {
      throw thrown;
    }
    if (returnedNull) {
      return null;
    }
    // As with Spring's own cache, this stage follows the method's, and so its failure is wrapped.
    return Futures.cancelling(
        value,
        value.exceptionally(
            failure -> {
              throw new CompletionException(Futures.originalOf(failure));
            }));
  }

  private CompletableFuture<@Nullable Object> start(Miss miss, boolean mayBlock) {
    boolean isHere = miss.isOnCallersThread();
    if (!isHere && !isTrustedElsewhere(mayBlock)) {
      miss.loseContext();
    }
    CompletionStage<?> stage;
    try {
      stage = (CompletionStage<?>) run();
    } catch (Thrown e) {
      if (isHere) {
        thrown = e;
      }
      throw e;
    }
    // A future starts as soon as it is asked for, while its caller may still be changing them.
    if (!hasCallersArguments()) {
      miss.distrust();
    }
    if (stage == null) {
      if (isHere) {
        returnedNull = true;
      }
      throw new Thrown(new NullPointerException(site + " returned no future"));
    }
    CompletableFuture<@Nullable Object> result = new CompletableFuture<>();
    var unused =
        stage.whenComplete(
            (value, failure) -> {
              if (failure == null) {
                result.complete(value);
              } else {
                result.completeExceptionally(new Thrown(Futures.causeOf(failure)));
              }
            });
    return result;
  }
}
