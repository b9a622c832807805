package io.herdless.internal.group;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One load or fetch of one key, which concurrent callers on this node share. The first answer
 * counts, and any thread may give it.
 */
public final class Flight {
  private enum Readers {
    ONE_SO_FAR,
    SEVERAL,
    ONE_FOR_GOOD
  }

  final Object id;
  final long startedAt = System.nanoTime();

  /** The job that will answer a load. A fetch has none. */
  volatile @Nullable LoadJob job;

  /** Where the owner last said that the load stood, if this is a fetch that is taking long. */
  private volatile @Nullable String whereabouts;

  /** The span of the caller that started it, as a {@link Tracer} writes one. */
  volatile String trace = "";

  /** Who may load it, if callers have brought their own functions. */
  final @Nullable Loan loan;

  private final byte[] key;
  private final Consumer<Flight> retire;
  private final CompletableFuture<Outcome> outcome = new CompletableFuture<>();
  private final AtomicReference<Readers> readers = new AtomicReference<>(Readers.ONE_SO_FAR);

  /** A flight that no one else can join. */
  public Flight(byte[] key) {
    this(key, key, null, flight -> {});
  }

  Flight(Object id, byte[] key, @Nullable Loan loan, Consumer<Flight> retire) {
    this.loan = loan;
    this.id = id;
    this.key = key;
    this.retire = retire;
  }

  /**
   * Runs a step that must answer the flights or pass them on. If it throws, they fail: no one else
   * would answer them, and every get of their keys would wait out its timeout.
   */
  public static void failIfThrown(Iterable<Flight> flights, Runnable step) {
    try {
      step.run();
    } catch (Throwable e) {
      failAll(flights, e);
    }
  }

  static void failAll(Iterable<Flight> flights, Throwable thrown) {
    Outcome failure = Outcome.Failed.unexpectedly(thrown);
    for (Flight flight : flights) {
      flight.answer(failure);
    }
  }

  /** Stands for several flights, and is answered when so many of them are. */
  static Flight after(int count, List<Flight> flights) {
    Flight enough = new Flight(new byte[0]);
    AtomicInteger missing = new AtomicInteger(count);
    for (Flight flight : flights) {
      flight.onAnswer(
          outcome -> {
            if (missing.decrementAndGet() == 0) {
              enough.answer(outcome);
            }
          });
    }
    return enough;
  }

  /** The key's bytes, which no one changes. */
  public byte[] key() {
    return key;
  }

  /** Retires first, so that a caller who sees a failure and asks again gets a new flight. */
  public void answer(Outcome answer) {
    retire.accept(this);
    outcome.complete(answer);
  }

  public String trace() {
    return trace;
  }

  public void setWhereabouts(String whereabouts) {
    this.whereabouts = whereabouts;
  }

  /** Where the load stands, as a clause, if that is known. */
  public @Nullable String whereabouts() {
    return job == null ? whereabouts : Stalls.whereabouts(this);
  }

  @Nullable Outcome outcome() {
    return outcome.getNow(null);
  }

  public boolean isAnswered() {
    return outcome.isDone();
  }

  /** Runs an action that neither blocks nor throws, on the answering thread or at once. */
  public void onAnswer(Consumer<Outcome> action) {
    var unused = outcome.thenAccept(action);
  }

  /** Waits for the outcome, or returns null at the deadline, a {@link System#nanoTime} value. */
  public @Nullable Outcome await(long deadline) throws InterruptedException {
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

  /** Notes that more than its starter will see the value. Fails once that one has claimed it. */
  boolean share() {
    return readers.compareAndExchange(Readers.ONE_SO_FAR, Readers.SEVERAL) != Readers.ONE_FOR_GOOD;
  }

  /** Once it is answered, takes the value for its starter alone, unless it was shared. */
  boolean claim() {
    return readers.compareAndSet(Readers.ONE_SO_FAR, Readers.ONE_FOR_GOOD);
  }
}
