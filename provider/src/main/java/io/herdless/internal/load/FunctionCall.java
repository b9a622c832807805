package io.herdless.internal.load;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Failed;
import io.herdless.internal.peer.Outcome.Found;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One call of a caller's function. Its end is reported on a thread that may run such code. */
abstract class FunctionCall<K, V> extends Attempt<K, V> {
  private static final int MAX_CAUSES = 16;

  final Request<K, V> caller;
  private @Nullable Thread starter;
  private long start;
  private boolean isInDoubt;

  /** Whether the function was given a key object that its caller may change meanwhile. */
  private boolean isWatched;

  /** The call that does its work along with other keys', if there is one. */
  private volatile @Nullable BulkCall<K, V> bulk;

  FunctionCall(Request<K, V> caller) {
    super(caller.engine.context);
    this.caller = caller;
  }

  abstract void onResult(@Nullable V value, Found found);

  /** The caller's own failure, such as its interrupt, says nothing of the key. */
  abstract void onFailure(Throwable thrown, boolean isCallersOwn);

  /** Hears that the node's pool has turned it away, just before {@link #onFailure} does. */
  void onNoThread(Failed refusal) {}

  /** Whether its result may not be the key's value, and so is for its own caller alone. */
  final boolean isInDoubt() {
    return isInDoubt;
  }

  /** The run of the application's code that its result is to come from. */
  final Attempt<K, V> attempt() {
    BulkCall<K, V> shared = bulk;
    return shared != null ? shared : this;
  }

  final void leaveTo(BulkCall<K, V> shared) {
    bulk = shared;
  }

  /** Takes its share of what a bulk call has returned or thrown. */
  final void endInBulk(@Nullable V value, @Nullable Throwable thrown, boolean wasInterrupted) {
    isInDoubt = wasInterrupted;
    report(value, thrown);
  }

  /** A function's value is kept however late it is, which an interrupt would prevent. */
  @Override
  final boolean mayOverrun() {
    return true;
  }

  @Override
  final int size() {
    return 1;
  }

  @Override
  int stillWanted() {
    return caller.hasExited() ? 0 : 1;
  }

  @Override
  final void work() {
    Work<K, V> work = caller.work();
    starter = Thread.currentThread();
    start = context.now();
    Object returned;
    try {
      returned = apply(work);
      if (work.returnsStage()) {
        CompletionStage<?> stage =
            (CompletionStage<?>) requireNonNull(returned, "The function returned no future");
        // What follows a method must run on the thread that ends it, but only once its result is
        // encoded. Spring's own cache would put on that thread too.
        whenComplete(stage, work.isMethod(), this::endStage);
        return;
      }
    } catch (Throwable e) {
      end(null, e);
      return;
    }
    end(returned, null);
  }

  /** One that has started is left to report its own end. */
  @Override
  final void refuse(Outcome outcome) {
    if (hasStarted()) {
      return;
    } else if (outcome instanceof Failed failure) {
      onNoThread(failure);
      onFailure(caller.lookups.get(0).error(failure, null), true);
    } else {
      onFailure(context.closedError(), true);
    }
  }

  @Override
  final String role() {
    return "function";
  }

  /**
   * A stage may end on some client's I/O thread, which is no place to encode or store a value.
   *
   * @param inPlace whether to use that thread all the same
   */
  final <T extends @Nullable Object> void whenComplete(
      CompletionStage<T> stage,
      boolean inPlace,
      BiConsumer<@Nullable T, @Nullable Throwable> action) {
    var unused =
        stage.whenComplete(
            (value, thrown) -> {
              Throwable cause =
                  thrown instanceof CompletionException && thrown.getCause() != null
                      ? thrown.getCause()
                      : thrown;
              if (inPlace || Thread.currentThread().equals(starter)) {
                action.accept(value, cause);
              } else {
                context.intake().execute(() -> action.accept(value, cause));
              }
            });
  }

  /**
   * A caller that has not waited may reuse its key at any time. An array is simply copied. Any
   * other key is passed as it is while it has not changed, since its codec may leave out state that
   * the function needs. If it has changed, the function may have seen that, through any reference.
   */
  private @Nullable Object apply(Work<K, V> work) {
    Lookup<K, V> lookup = caller.lookups.get(0);
    boolean mayChange = !caller.blocks() && lookup.key != lookup.id;
    boolean isCopied = mayChange && lookup.key instanceof byte[];
    isWatched = mayChange && !isCopied;
    isInDoubt = hasKeyChanged();
    try {
      return work.function()
          .apply(isCopied || isInDoubt ? context.keys().key(lookup.id) : lookup.key);
    } finally {
      isInDoubt |= isCancelled() || Thread.currentThread().isInterrupted() || hasKeyChanged();
    }
  }

  private boolean hasKeyChanged() {
    return isWatched && caller.lookups.get(0).hasChanged(context.keys());
  }

  /** What completes a stage may read the key long after the function has returned. */
  private void endStage(@Nullable Object value, @Nullable Throwable thrown) {
    isInDoubt |= hasKeyChanged();
    end(value, thrown);
  }

  private void end(@Nullable Object returned, @Nullable Throwable thrown) {
    context.counters().timeLoad(start, context.now());
    report(returned, thrown);
  }

  private void report(@Nullable Object returned, @Nullable Throwable thrown) {
    context.counters().loads.increment();
    if (thrown != null) {
      fail(thrown);
      return;
    }
    @SuppressWarnings("unchecked") // Work's factories take only functions that give values.
    V value = (V) returned;
    Outcome outcome;
    try {
      outcome = encode(value, value != null && !caller.work().keep().test(value));
    } catch (Throwable e) {
      fail(e);
      return;
    }
    if (outcome instanceof Found found) {
      onResult(value, found);
    } else {
      fail(caller.lookups.get(0).error((Failed) outcome, null));
    }
  }

  @Override
  final Held hold(V value) {
    Held own = super.hold(value);
    Work.Method<V> method = caller.work().method();
    if (method == null) {
      return own;
    }
    Held held = method.sharesACopy() ? copyOf(own) : own;
    method.onEncoded(() -> context.values().read(held));
    return held;
  }

  private Held copyOf(Held own) {
    Held bytes = Held.ofBytes(own.bytes());
    return context.values().hold(bytes, context.values().read(bytes));
  }

  private void fail(Throwable thrown) {
    String cache = context.cache().name();
    context.counters().loadErrors.increment();
    context
        .log()
        .remember(
            "loader " + cache,
            "A load in cache '" + cache + "' failed: " + thrown.getClass().getName());
    onFailure(thrown, isInDoubt || isInterruption(thrown));
  }

  private static boolean isInterruption(Throwable thrown) {
    try {
      return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
          .limit(MAX_CAUSES)
          .anyMatch(
              cause ->
                  cause instanceof InterruptedException || cause instanceof CancellationException);
    } catch (RuntimeException | Error opaque) {
      return false;
    }
  }
}
