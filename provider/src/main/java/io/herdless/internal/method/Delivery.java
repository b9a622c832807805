package io.herdless.internal.method;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Completes the future of a caller that does not wait. What follows a future runs on the thread
 * that completes it, and may read that thread's context. So a caller's own result is given to it on
 * the thread where its run ended, as it would be with no fleet. Another's arrives on one of the
 * node's threads, with such context as the application carries.
 */
final class Delivery {
  private static final Duration LONGEST_ROUND_TRIP = Duration.ofSeconds(1);

  private final CompletableFuture<@Nullable Object> result = new CompletableFuture<>();
  private final Container container;
  private final CapturedContext context;
  private final Runnable onNodesThread;
  private final AtomicBoolean isForwarded = new AtomicBoolean();

  private volatile @Nullable CompletableFuture<@Nullable Object> get;
  private volatile @Nullable CompletableFuture<?> ownRun;

  /** Whether the own result may be given out before the get ends. Null until it is encoded. */
  private volatile @Nullable Boolean isFinal;

  /** Set while the thread that ended the own run means to complete the result itself. */
  private volatile boolean isReserved;

  Delivery(Container container, Runnable onNodesThread) {
    this.container = container;
    this.context = container.capture();
    this.onNodesThread = onNodesThread;
  }

  /** Takes the caller's own run, and returns it as the get is to see it. */
  CompletableFuture<@Nullable Object> follow(CompletableFuture<@Nullable Object> run) {
    CompletableFuture<@Nullable Object> forGet = new CompletableFuture<>();
    ownRun = run;
    var unused = run.whenComplete((value, thrown) -> ownRunEnded(forGet, value, thrown));
    return forGet;
  }

  /**
   * Hears that nothing the caller does to its own result can change what is cached.
   *
   * @param isFinal false for a result that is not kept but goes to those who wait. Its caller must
   *     see the get out, or its own next call could be among them.
   */
  void encoded(boolean isFinal) {
    this.isFinal = isFinal;
  }

  boolean isOwnRunUnderWay() {
    CompletableFuture<?> run = ownRun;
    return run != null && !run.isDone();
  }

  /** Takes the get once it has begun, on the caller's thread, and returns the caller's future. */
  CompletableFuture<@Nullable Object> of(
      CompletableFuture<@Nullable Object> get, boolean mayBlock) {
    if (mayBlock && ownRun != null && !isOwnRunUnderWay()) {
      Futures.awaitQuietly(get, LONGEST_ROUND_TRIP);
    }
    if (get.isDone()) {
      return get;
    }
    this.get = get;
    var unused = get.whenComplete((value, thrown) -> forward());
    return Futures.cancelling(get, result);
  }

  private void ownRunEnded(
      CompletableFuture<@Nullable Object> forGet,
      @Nullable Object value,
      @Nullable Throwable thrown) {
    CompletableFuture<@Nullable Object> begun = get;
    isReserved = true;
    complete(forGet, value, thrown);
    if (begun != null && (thrown != null || Boolean.TRUE.equals(isFinal))) {
      complete(result, value, thrown);
    } else if (begun != null && container.mayBlock() && !CapturedContext.isNodesThread()) {
      Futures.awaitQuietly(begun, LONGEST_ROUND_TRIP);
    }
    isReserved = false;
    forward();
  }

  private void forward() {
    CompletableFuture<@Nullable Object> ended = get;
    if (isReserved
        || result.isDone()
        || ended == null
        || !ended.isDone()
        || isForwarded.getAndSet(true)) {
      return;
    }
    var unused =
        context.call(
            () -> {
              if (CapturedContext.isNodesThread()) {
                onNodesThread.run();
              }
              return ended.whenComplete((value, thrown) -> complete(result, value, thrown));
            });
  }

  private static void complete(
      CompletableFuture<@Nullable Object> future,
      @Nullable Object value,
      @Nullable Throwable thrown) {
    var unused = thrown == null ? future.complete(value) : future.completeExceptionally(thrown);
  }
}
