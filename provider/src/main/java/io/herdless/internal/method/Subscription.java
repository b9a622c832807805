package io.herdless.internal.method;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Who subscribes to the publisher that a run has made, if anyone does in time.
 *
 * <p>A bare future would not do, since any thread that wakes from waiting on one, or that loses the
 * race to complete it, helps to run what follows it. Then this could happen:
 *
 * <ol>
 *   <li>A has the lease, and B waits inside a transaction to see whether A subscribes.
 *   <li>A subscribes, B wakes, and A's publisher runs on B's thread and reads B's writes.
 *   <li>B rolls back, and the result is kept, since it is A's.
 * </ol>
 */
public final class Subscription<S> {
  private final AtomicReference<@Nullable Optional<S>> outcome = new AtomicReference<>();
  private final CountDownLatch settled = new CountDownLatch(1);
  private final CompletableFuture<@Nullable S> forRun = new CompletableFuture<>();

  /** Takes the subscriber, or null to give up on one, and tells whether this came first. */
  public boolean settle(@Nullable S subscriber) {
    if (!outcome.compareAndSet(null, Optional.ofNullable(subscriber))) {
      return false;
    }
    settled.countDown();
    return forRun.complete(subscriber);
  }

  public boolean isSettled() {
    return outcome.get() != null;
  }

  public @Nullable S subscriber() {
    Optional<S> known = outcome.get();
    return known == null ? null : known.orElse(null);
  }

  /** Has the run go on, on this thread or on the one that settles it. */
  public CompletableFuture<@Nullable Object> then(
      Function<@Nullable S, CompletableFuture<@Nullable Object>> run) {
    return forRun.thenCompose(run);
  }

  /** An interrupt ends the wait, and stays set. */
  void await(Duration limit) {
    try {
      var unused = settled.await(limit.toNanos(), NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
