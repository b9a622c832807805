package io.herdless.spring.call;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.herdless.internal.method.CapturedContext;
import io.herdless.internal.method.Futures;
import io.herdless.internal.method.Miss;
import io.herdless.internal.method.SharedCall;
import io.herdless.internal.method.Subscription;
import io.herdless.internal.method.Thrown;
import io.herdless.internal.method.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * A call of a method that returns a publisher, or of a suspending function. This class is loaded
 * only if Reactor is there. Many items are kept as a list.
 *
 * <p>Such a method works in two parts: its body makes the publisher, and a subscription runs that.
 * Either may do the costly work, and either may read its thread's context. So the lease is asked
 * for at the call, the body runs on the calling thread, and the lease is held until the first
 * subscription has ended. There are three exceptions, and in each the get starts with the
 * subscription:
 *
 * <ul>
 *   <li>The calling thread must not block. The body then runs with the subscription.
 *   <li>No one subscribes in time, so the lease goes back. For a while later calls for that key
 *       make their publishers with no lease, or each would hold up the next.
 *   <li>It is not the first subscription, as with a retry.
 * </ul>
 */
final class PublisherCall extends SharedCall {
  private final PublisherSite publishers;
  private final boolean calledWhereItMayBlock = !isOnEventLoop();
  private final AtomicReference<@Nullable Attempt> first = new AtomicReference<>();
  private final Thread caller = Thread.currentThread();
  private volatile boolean isCalling = true;
  private volatile Transaction transactionOfCall = Transaction.NONE;
  private final AtomicReference<@Nullable CapturedContext> contextOfCall = new AtomicReference<>();
  private volatile @Nullable CompletableFuture<?> lastRun;

  // Written once, by whichever thread runs the method's body.
  private final CompletableFuture<@Nullable Publisher<?>> publisher = new CompletableFuture<>();
  private final AtomicReference<@Nullable Thread> maker = new AtomicReference<>();
  private volatile boolean isTrusted;

  private PublisherCall(PublisherSite site, List<Step> steps, Supplier<@Nullable Object> method) {
    super(site, steps, method);
    publishers = site;
  }

  static SharedCall of(PublisherSite site, List<Step> steps, Supplier<@Nullable Object> method) {
    return new PublisherCall(site, steps, method);
  }

  static boolean isOnEventLoop() {
    return Schedulers.isInNonBlockingThread();
  }

  @Override
  public Object wrap(@Nullable Object value) {
    return adapt(emit(Mono.justOrEmpty(value)));
  }

  @Override
  public @Nullable Object miss() {
    if (!calledWhereItMayBlock && site.needsItsThread) {
      return run();
    }
    transactionOfCall = site.container.transaction();
    if (!calledWhereItMayBlock) {
      contextOfCall.set(site.container.capture());
      // The caller of a suspending function does not go on, and its last argument is its own state.
      if (publishers.adapter != null) {
        noteArguments();
      }
    } else if (publishers.isLeftUnsubscribed(steps.get(0).key()) && !isHeldByOwner()) {
      make(() -> {});
    } else {
      first.set(new Attempt(transactionOfCall, Miss.current()).start(true));
    }
    isCalling = false;
    if (caller.equals(maker.get())) {
      if (publisher.isCompletedExceptionally()) {
        throw new Thrown(publisher.handle((none, e) -> Futures.originalOf(e)).join());
      } else if (publisher.join() == null) {
        return null;
      }
    }
    return adapt(
        publishers.isMultiValue
            ? Flux.deferContextual(context -> attemptFor(context).result())
            : Mono.deferContextual(context -> Mono.from(attemptFor(context).result())));
  }

  private Attempt attemptFor(ContextView context) {
    Transaction reactive =
        SpringContainer.HAS_TRANSACTIONS ? ReactiveTransactions.of(context) : Transaction.NONE;
    Subscriber subscriber = new Subscriber(context, reactive, site.container.transaction());
    // The context shows which cached method this subscription is part of, on whatever thread.
    Miss outer = context.<Miss>getOrEmpty(Miss.class).orElseGet(Miss::current);
    Attempt early = first.getAndSet(null);
    if (early != null) {
      // It began to wait with no word of either, and the runner may in turn be waiting for it.
      boolean mayBeAwaited =
          maker.get() == null
              && (reactive.holdsResources() || (outer != null && outer.isFor(steps)));
      if (mayBeAwaited && early.value.cancel(false)) {
        early.subscription.settle(null);
      } else if (early.subscription.settle(subscriber)) {
        return early;
      }
    }
    Attempt attempt =
        new Attempt(reactive.holdsResources() ? reactive : subscriber.ofThread, outer);
    attempt.miss.dependOn(transactionOfCall);
    attempt.subscription.settle(subscriber);
    CompletableFuture<?> earlier = lastRun;
    // A retry after a timeout means to start afresh, and not to wait for the run that it gave up.
    return earlier != null && !earlier.isDone()
        ? attempt.startAlone()
        : attempt.start(!isOnEventLoop() && !reactive.holdsResources());
  }

  /**
   * Runs the method's body, unless that has been done.
   *
   * @param onDoubt runs first if the body is about to run without its caller's context
   */
  private void make(Runnable onDoubt) {
    if (maker.compareAndSet(null, Thread.currentThread())) {
      try {
        publisher.complete(runBody(onDoubt));
      } catch (RuntimeException | Error e) {
        publisher.completeExceptionally(e);
      }
    }
  }

  private @Nullable Publisher<?> runBody(Runnable onDoubt) {
    boolean isInCall = isCalling && Thread.currentThread().equals(caller);
    isTrusted = isInCall || isTrustedElsewhere(calledWhereItMayBlock);
    if (!isTrusted) {
      onDoubt.run();
    }
    Object returned = run();
    if (returned == null) {
      return null;
    } else if (publishers.adapter != null) {
      return publishers.adapter.toPublisher(returned);
    }
    // Advice may answer for a suspending function with a plain value.
    return returned instanceof Publisher<?> made ? made : Mono.just(returned);
  }

  private boolean isHeldByOwner() {
    try {
      return steps.get(0).cache().cache.containsKey(steps.get(0).key());
    } catch (RuntimeException reportedByTheGet) {
      return false;
    }
  }

  private Publisher<?> emit(Mono<?> value) {
    return publishers.isMultiValue
        ? value.flatMapIterable(held -> held instanceof Iterable<?> items ? items : List.of(held))
        : value;
  }

  private Object adapt(Publisher<?> result) {
    return publishers.adapter == null ? result : publishers.adapter.fromPublisher(result);
  }

  private record Subscriber(ContextView context, Transaction reactive, Transaction ofThread) {}

  /** The get for one subscription. */
  private final class Attempt {
    final Miss miss;

    final Subscription<Subscriber> subscription = new Subscription<>();

    volatile CompletableFuture<@Nullable Object> value = new CompletableFuture<>();

    private final List<Object> items = new ArrayList<>();
    private volatile @Nullable CompletableFuture<?> subscribed;

    Attempt(Transaction transaction, @Nullable Miss outer) {
      miss = new Miss(PublisherCall.this, transaction, outer);
    }

    Attempt start(boolean mayBlock) {
      CapturedContext ofCall = contextOfCall.getAndSet(null);
      value = miss.start(mayBlock, ofCall != null ? ofCall : site.container.capture(), this::run);
      return this;
    }

    Attempt startAlone() {
      value = Futures.attempt(this::run);
      return this;
    }

    /**
     * Items are given out only once all are encoded, so that what a subscriber does to them cannot
     * be cached. A caller whose own run failed still gets those that came first.
     */
    Publisher<?> result() {
      Mono<Object> whole =
          Mono.fromFuture(value).onErrorMap(Futures::originalOf).doOnCancel(this::abandon);
      return publishers.isMultiValue
          ? Flux.<Object>from(emit(whole))
              .onErrorResume(e -> Flux.fromIterable(itemsBefore()).concatWith(Mono.error(e)))
          : whole;
    }

    private List<Object> itemsBefore() {
      CompletableFuture<?> own = subscribed;
      return own != null && own.isCompletedExceptionally() ? items : List.of();
    }

    /**
     * The run goes on for the others that wait, though not for ever. In a transaction it ends now,
     * since its connection is about to be taken from it.
     */
    private void abandon() {
      CompletableFuture<?> own = subscribed;
      Subscriber subscriber = subscription.subscriber();
      if (own != null && subscriber != null && subscriber.reactive.holdsResources()) {
        own.cancel(false);
      } else if (own != null && !own.isDone()) {
        var unused =
            own.copy()
                .orTimeout(steps.get(0).cache().loadTimeout.toNanos(), NANOSECONDS)
                .whenComplete((done, thrown) -> own.cancel(false));
      }
    }

    private CompletableFuture<@Nullable Object> run() {
      make(miss::loseContext);
      return publisher.thenCompose(
          made -> {
            if (made == null) {
              throw new Thrown(new NullPointerException(site + " returned no publisher"));
            } else if (!isTrusted) {
              miss.distrust();
            }
            if (!subscription.isSettled()) {
              miss.idleUntil(subscription);
              CompletableFuture.delayedExecutor(site.grace.toNanos(), NANOSECONDS)
                  .execute(this::giveUp);
            }
            return subscription.then(subscriber -> subscribe(made, subscriber));
          });
    }

    private void giveUp() {
      if (!subscription.isSettled()) {
        publishers.noteUnsubscribed(steps.get(0).key());
        subscription.settle(null);
      }
    }

    private CompletableFuture<@Nullable Object> subscribe(
        Publisher<?> made, @Nullable Subscriber subscriber) {
      if (subscriber == null) {
        miss.keepPrivate();
        return CompletableFuture.completedFuture(null);
      }
      miss.checkThisThread();
      miss.dependOn(subscriber.reactive);
      miss.dependOn(subscriber.ofThread);
      Mono<?> whole =
          publishers.isMultiValue
              ? Flux.from(made).doOnNext(items::add).then(Mono.just(items))
              : Mono.from(made);
      CompletableFuture<?> own =
          miss.inside(
              whole.contextWrite(Context.of(subscriber.context).put(Miss.class, miss))::toFuture);
      subscribed = own;
      lastRun = own;
      return own.<@Nullable Object>handle(
          (result, thrown) -> {
            if (thrown != null) {
              throw new Thrown(thrown);
            }
            return result;
          });
    }
  }
}
