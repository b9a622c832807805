package io.herdless.internal.group;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The path of {@link Resolver} for lookups whose caller does not wait. No thread waits either. */
final class AsyncGet<K, V> {
  private final Resolver<K, V> resolver;
  private final Groups node;
  private final List<Lookup<K, V>> lookups;
  private final Mode mode;
  private final Duration timeout;
  private final long deadline;
  private final AtomicInteger unsettled;
  private final CompletableFuture<@Nullable Void> done = new CompletableFuture<>();

  AsyncGet(
      Resolver<K, V> resolver,
      Groups node,
      List<Lookup<K, V>> lookups,
      Mode mode,
      Duration timeout) {
    this.resolver = resolver;
    this.node = node;
    this.lookups = lookups;
    this.mode = mode;
    this.timeout = timeout;
    deadline = node.threads.now() + timeout.toNanos();
    unsettled = new AtomicInteger(lookups.size());
  }

  /** Completes when every lookup is filled in, or with the first failure. */
  CompletableFuture<@Nullable Void> start() {
    Future<?> timer = node.threads.after(timeout, () -> later(this::timeOut));
    var unused = done.whenComplete((none, thrown) -> timer.cancel(false));
    run(
        () -> {
          lookups.forEach(resolver::checkLength);
          ask(lookups);
        });
    return done;
  }

  private void ask(List<Lookup<K, V>> wanted) {
    int asked = 0;
    for (List<Lookup<K, V>> batch : resolver.start(wanted, mode, deadline, false)) {
      asked += batch.size();
      Lookup.endOf(batch).onAnswer(last -> later(() -> settle(batch)));
    }
    // A read that never loads has nothing to ask of this node.
    int own = wanted.size() - asked;
    if (own > 0) {
      later(() -> settled(own));
    }
  }

  private void settle(List<Lookup<K, V>> batch) {
    List<Lookup<K, V>> passedOver =
        batch.stream()
            .filter(
                lookup -> !resolver.settle(lookup, requireNonNull(lookup.flight().outcome()), mode))
            .toList();
    if (!passedOver.isEmpty()) {
      ask(passedOver);
    }
    if (passedOver.size() < batch.size()) {
      settled(batch.size() - passedOver.size());
    }
  }

  private void settled(int count) {
    if (unsettled.addAndGet(-count) == 0) {
      if (!mode.loads()) {
        resolver.askPreviousOwners(lookups, mode);
      }
      done.complete(null);
    }
  }

  private void timeOut() {
    Lookup<K, V> late = lookups.stream().filter(Lookup::isWaiting).findFirst().orElse(null);
    if (late != null) {
      throw late.error(resolver.timeOut(late.flight()));
    }
    // Its answers are in, and it may yet be sent on to another node.
    var unused = node.threads.after(Stalls.INTERVAL, () -> later(this::timeOut));
  }

  private void later(Runnable step) {
    node.callbacks.execute(() -> run(step));
  }

  private void run(Runnable step) {
    try {
      if (!done.isDone()) {
        step.run();
      }
    } catch (Throwable e) {
      done.completeExceptionally(e);
    }
  }
}
