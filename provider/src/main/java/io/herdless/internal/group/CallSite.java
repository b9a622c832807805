package io.herdless.internal.group;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.group.Outcome.Found;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One get that missed and has brought a function. It asks the owner as any get does, and while it
 * waits may be given the turn to run the function. Either way the value comes back from the owner.
 *
 * <p>What happens to it is queued as steps, which run one at a time: on the caller's thread if that
 * waits, and else on the node's.
 */
final class CallSite<K, V> implements Call.Caller {
  private static final int MAX_CAUSES = 16;

  private final Resolver<K, V> resolver;
  private final Loads<K, V> loads;
  private final Calls calls;
  private final Groups node;
  private final Lookup<K, V> lookup;
  private final Work<K, V> work;
  private final Duration timeout;
  private final Queue<Runnable> steps = new ConcurrentLinkedQueue<>();
  private final CompletableFuture<@Nullable V> result = new CompletableFuture<>();

  /** Ends the wait of a caller's thread. An asynchronous get has none. */
  private volatile @Nullable Flight bell;

  /** The steps that an asynchronous get has yet to run, with one for its start. */
  private final AtomicInteger backlog = new AtomicInteger(1);

  private volatile @Nullable Call call;
  private @Nullable Throwable failure;

  /** Its function has begun and not failed, so the turn stays with it if its caller leaves. */
  private volatile boolean working;

  private volatile boolean overdue;

  /** The result of a function that ended too late for its turn, which this get only delivers. */
  private @Nullable Found late;

  private final long deadline;

  CallSite(
      Resolver<K, V> resolver,
      Loads<K, V> loads,
      Calls calls,
      Groups node,
      Lookup<K, V> lookup,
      Work<K, V> work,
      Duration loadTimeout) {
    this.resolver = resolver;
    this.loads = loads;
    this.calls = calls;
    this.node = node;
    this.lookup = lookup;
    this.work = work;
    // A turn lasts one timeout, so a waiter must outlast it to get the next.
    timeout = loadTimeout.plus(loadTimeout);
    deadline = node.threads.now() + timeout.toNanos();
  }

  /** Fills in the lookup, or throws the very exception that a function on this node threw. */
  void await() {
    Flight signal = new Flight(lookup.bytes);
    bell = signal;
    run(this::ask);
    while (!result.isDone()) {
      Runnable step = steps.poll();
      if (step != null) {
        run(step);
      } else if (signal.isAnswered()) {
        signal = new Flight(lookup.bytes);
        bell = signal;
      } else {
        Flight rung = signal;
        run(
            () -> {
              if (resolver.await(lookup, rung, lookup.flight(), deadline) == null) {
                timeOut();
              }
            });
      }
    }
    if (failure != null) {
      throw CallSite.<RuntimeException>rethrow(failure);
    }
  }

  CompletableFuture<@Nullable V> getAsync() {
    Future<?> timer = node.threads.after(timeout, () -> post(this::timeOut));
    var unused =
        result.whenComplete(
            (value, thrown) -> {
              timer.cancel(false);
              leave();
            });
    run(this::ask);
    if (backlog.decrementAndGet() > 0) {
      node.callbacks.execute(this::drain);
    }
    return result;
  }

  @Override
  public void takeTurn(Call turnOf) {
    LoadJob job = LoadJob.of(List.of(), () -> load(turnOf));
    turnOf.run.dependOn(job);
    Found ready = late;
    if (ready != null) {
      var unused = turnOf.finish(this, ready);
      return;
    }
    post(
        bell != null
            ? job::runOnCaller
            : () -> {
              if (!node.pool.admit(job, timeout.toNanos(), Call.NO_CALLER)) {
                throw lookup.error(loads.overloaded(1));
              }
              node.pool.startNext();
            });
  }

  @Override
  public void onValue(Found found) {
    post(() -> settle(found));
  }

  @Override
  public void onFailure(Throwable thrown) {
    post(() -> fail(thrown));
  }

  private void ask() {
    Call joined = call;
    if (joined == null || joined.hasEnded()) {
      joined = calls.join(lookup.id, lookup.bytes, this);
      call = joined;
    }
    lookup.call = joined;
    var unused = resolver.start(lookup, Mode.BORROW, deadline, bell != null);
    Flight flight = lookup.flight();
    if (lookup.peer != null) {
      flight.follow(joined.run);
    }
    Call asked = joined;
    flight.onAnswer(
        outcome -> {
          if (outcome instanceof Found found) {
            asked.end(found);
          }
          post(
              () -> {
                if (flight == lookup.flight()) {
                  settle(outcome);
                }
              });
        });
  }

  private void settle(Outcome outcome) {
    if (overdue && !(outcome instanceof Found) && !resolver.isClosed()) {
      // Asking again would take a turn that this caller, which is about to return, never uses.
      return;
    }
    if (resolver.settle(lookup, outcome, Mode.BORROW)) {
      leave();
      result.complete(lookup.value);
    } else {
      ask();
    }
  }

  private void load(Call turnOf) {
    if (result.isDone()) {
      return;
    }
    working = true;
    long start = node.threads.now();
    CompletionStage<? extends @Nullable V> stage;
    try {
      stage = requireNonNull(work.function().apply(lookup.key), "The function returned no future");
    } catch (Throwable e) {
      threw(turnOf, e, start);
      return;
    }
    Thread runner = Thread.currentThread();
    var unused =
        stage.whenComplete(
            (value, thrown) -> {
              Runnable next =
                  thrown == null
                      ? () -> loaded(turnOf, value, start)
                      : () ->
                          threw(
                              turnOf,
                              thrown instanceof CompletionException && thrown.getCause() != null
                                  ? thrown.getCause()
                                  : thrown,
                              start);
              // A future may end on some client's I/O thread.
              if (Thread.currentThread().equals(runner)) {
                next.run();
              } else {
                loads.intake.execute(next);
              }
            });
  }

  private void loaded(Call turnOf, @Nullable V value, long start) {
    Found found;
    try {
      found = loads.holdForCaller(lookup, value, value == null || work.keep().test(value), start);
    } catch (Throwable e) {
      threw(turnOf, e, start);
      return;
    }
    post(
        () -> {
          lookup.value = value;
          lookup.own = found;
        });
    if (!turnOf.finish(this, found)) {
      // Too late for anyone else. If another's value has come, that step is ahead of this one.
      overdue = true;
      working = false;
      leave();
      deliverLate(found);
      post(() -> result.complete(lookup.value));
    }
  }

  /** Offers the owner a value that came after its turn had passed on. */
  private void deliverLate(Found found) {
    if (!found.fleeting() && loads.holdings.keeps(found.value())) {
      Lookup<K, V> again =
          new Lookup<>(
              loads.spec.name(),
              lookup.key,
              lookup.id,
              lookup.bytes,
              node.fleet.route(lookup.bytes));
      CallSite<K, V> delivery = new CallSite<>(resolver, loads, calls, node, again, work, timeout);
      delivery.late = found;
      var unused = delivery.getAsync();
    }
  }

  private void threw(Call turnOf, Throwable thrown, long start) {
    loads.countFailedFunction(thrown, start);
    working = false;
    // Posted first, so that the owner's news of this very failure does not send it on.
    onFailure(thrown);
    if (isInterruption(thrown)) {
      turnOf.leave(this);
    } else {
      turnOf.fail(this, thrown);
    }
  }

  /** That is this caller's own business, and says nothing of the key. */
  static boolean isInterruption(Throwable thrown) {
    return Thread.currentThread().isInterrupted()
        || Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
            .limit(MAX_CAUSES)
            .anyMatch(
                cause ->
                    cause instanceof InterruptedException
                        || cause instanceof CancellationException);
  }

  private void timeOut() {
    if (lookup.own == null) {
      throw lookup.error(resolver.timeOut(lookup.flight()));
    }
    leave();
    result.complete(lookup.value);
  }

  private void fail(Throwable thrown) {
    failure = thrown;
    leave();
    result.completeExceptionally(thrown);
  }

  private void leave() {
    Call joined = call;
    if (joined != null && !working) {
      joined.leave(this);
    }
  }

  private void post(Runnable step) {
    steps.add(step);
    Flight signal = bell;
    if (signal != null) {
      signal.answer(Call.NO_CALLER);
    } else if (backlog.getAndIncrement() == 0) {
      node.callbacks.execute(this::drain);
    }
  }

  private void drain() {
    do {
      run(steps.remove());
    } while (backlog.decrementAndGet() > 0);
  }

  private void run(Runnable step) {
    try {
      if (!result.isDone()) {
        step.run();
      }
    } catch (Throwable e) {
      fail(e);
    }
  }

  @SuppressWarnings("unchecked") // A function may have thrown a checked exception by stealth.
  static <T extends Throwable> RuntimeException rethrow(Throwable thrown) throws T {
    throw (T) thrown;
  }
}
