package io.herdless.internal.group;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A key that awaits its outcome. The first answer counts, and any thread may give it. */
public sealed class Question permits Flight {
  private final byte[] key;
  private final CompletableFuture<Outcome> outcome = new CompletableFuture<>();

  public Question(byte[] key) {
    this.key = key;
  }

  /** The key's bytes, which no one changes. */
  public final byte[] key() {
    return key;
  }

  public void answer(Outcome answer) {
    outcome.complete(answer);
  }

  public final boolean isAnswered() {
    return outcome.isDone();
  }

  /** Runs an action that neither blocks nor throws, on the answering thread or at once. */
  public final void onAnswer(Consumer<Outcome> action) {
    var unused = outcome.thenAccept(action);
  }

  /** Waits for the outcome, or returns null at the deadline, a {@link System#nanoTime} value. */
  public final @Nullable Outcome await(long deadline) throws InterruptedException {
    Outcome ready = outcome.getNow(null);
    if (ready != null) {
      return ready;
    }
    try {
      return outcome.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
    } catch (TimeoutException e) {
      return null;
    } catch (ExecutionException e) {
      throw new AssertionError("Failures are outcomes too", e);
    }
  }
}
