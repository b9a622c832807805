package io.herdless.internal.group;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.runtime.BriefWait;
import io.herdless.internal.runtime.Scheduler;
import java.util.List;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One load or fetch of one key, which concurrent callers on this node share. The first answer
 * counts, and any thread may give it.
 *
 * <p>It is not a {@link java.util.concurrent.CompletableFuture}, whose variable handles are slow
 * until compiled.
 */
public final class Flight implements BriefWait.Awaited {
  private enum Readers {
    ONE_SO_FAR,
    SEVERAL,
    ONE_FOR_GOOD
  }

  /** An action to run on the answer. */
  private static final class Waiter {
    final Consumer<Outcome> action;
    @Nullable Waiter next;

    Waiter(Consumer<Outcome> action) {
      this.action = action;
    }
  }

  final Object id;

  /** Set by {@link Flights}, before any other thread can see it. */
  long startedAt;

  /** The job that will answer it, or else the flight whose job will. A plain fetch has neither. */
  private volatile @Nullable Object dependsOn;

  /** Where the owner last said that the load stood, if this is a fetch that is taking long. */
  private volatile @Nullable String whereabouts;

  /** The span of the caller that started it, as a {@link Tracer} writes one. */
  volatile String trace = "";

  /** Who may load it, if callers have brought their own functions. */
  final @Nullable Loan loan;

  private final byte[] key;

  /** Where it can be joined, and under what name. */
  private final @Nullable ConcurrentMap<?, Flight> register;

  private final Object name;
  private volatile @Nullable Outcome outcome;

  // Guarded by this.
  private @Nullable Waiter waiters;
  private Readers readers = Readers.ONE_SO_FAR;

  /** A flight that no one else can join. */
  public Flight(byte[] key) {
    this(key, key);
  }

  Flight(Object id, byte[] key) {
    this(id, key, null, null, id);
  }

  Flight(
      Object id,
      byte[] key,
      @Nullable Loan loan,
      @Nullable ConcurrentMap<?, Flight> register,
      Object name) {
    this.loan = loan;
    this.id = id;
    this.key = key;
    this.register = register;
    this.name = name;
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

  public static void failAll(Iterable<Flight> flights, Throwable thrown) {
    Outcome failure = Outcome.Failed.unexpectedly(thrown);
    for (Flight flight : flights) {
      flight.answer(failure);
    }
  }

  public static List<Flight> unanswered(List<Flight> flights) {
    return flights.stream().filter(flight -> !flight.isAnswered()).toList();
  }

  /** Stands for several flights, and is answered when so many of them are. */
  static Flight after(int count, List<Flight> flights) {
    Flight enough = new Flight(new byte[0]);
    AtomicInteger missing = new AtomicInteger(count);
    Consumer<Outcome> countDown =
        outcome -> {
          if (missing.decrementAndGet() == 0) {
            enough.answer(outcome);
          }
        };
    for (Flight flight : flights) {
      flight.onAnswer(countDown);
    }
    return enough;
  }

  /** The key's bytes, which no one changes. */
  public byte[] key() {
    return key;
  }

  /** Retires first, so that a caller who sees a failure and asks again gets a new flight. */
  public void answer(Outcome answer) {
    if (register != null) {
      register.remove(name, this);
    }
    Waiter first;
    synchronized (this) {
      if (outcome != null) {
        return;
      }
      outcome = answer;
      first = waiters;
      waiters = null;
    }
    for (Waiter waiter = first; waiter != null; waiter = waiter.next) {
      tell(waiter.action, answer);
    }
  }

  /** Call it before the job can start, or the job could wait for itself and not see it. */
  void dependOn(@Nullable LoadJob job) {
    dependsOn = job;
  }

  /** As above, for whichever job has the other flight, now or later. */
  void follow(Flight leader) {
    dependsOn = leader;
  }

  /** The job on this node that it is waiting for, if there is one. */
  @Nullable LoadJob job() {
    Object known = dependsOn;
    if (known instanceof Flight leader) {
      return leader.isAnswered() ? null : leader.job();
    }
    return (LoadJob) known;
  }

  public String trace() {
    return trace;
  }

  public void setWhereabouts(String whereabouts) {
    this.whereabouts = whereabouts;
  }

  /** Where the load stands, as a clause, if that is known. */
  public @Nullable String whereabouts() {
    LoadJob job = job();
    return job == null ? whereabouts : Stalls.whereabouts(job);
  }

  @Nullable Outcome outcome() {
    return outcome;
  }

  @Override
  public boolean isAnswered() {
    return outcome != null;
  }

  /** Runs an action that neither blocks nor throws, on the answering thread or at once. */
  public void onAnswer(Consumer<Outcome> action) {
    if (!enlist(new Waiter(action))) {
      tell(action, requireNonNull(outcome));
    }
  }

  /** Waits for the outcome, or returns null at the deadline. */
  public @Nullable Outcome await(Scheduler scheduler, long deadline) throws InterruptedException {
    if (outcome != null) {
      return outcome;
    }
    Thread thread = Thread.currentThread();
    Waiter waiter = new Waiter(answer -> scheduler.unpark(thread));
    if (enlist(waiter)) {
      while (outcome == null) {
        long nanos = deadline - scheduler.now();
        if (Thread.interrupted()) {
          delist(waiter);
          throw new InterruptedException();
        } else if (nanos <= 0) {
          delist(waiter);
          break;
        }
        scheduler.park(deadline);
      }
    }
    return outcome;
  }

  /** Notes that more than its starter will see the value. Fails once that one has claimed it. */
  synchronized boolean share() {
    readers = readers == Readers.ONE_SO_FAR ? Readers.SEVERAL : readers;
    return readers == Readers.SEVERAL;
  }

  /** Once it is answered, takes the value for its starter alone, unless it was shared. */
  synchronized boolean claim() {
    boolean alone = readers == Readers.ONE_SO_FAR;
    readers = alone ? Readers.ONE_FOR_GOOD : readers;
    return alone;
  }

  /** Fails if it has been answered. */
  private synchronized boolean enlist(Waiter waiter) {
    if (outcome != null) {
      return false;
    }
    waiter.next = waiters;
    waiters = waiter;
    return true;
  }

  private synchronized void delist(Waiter waiter) {
    if (waiters == waiter) {
      waiters = waiter.next;
      return;
    }
    for (Waiter before = waiters; before != null; before = before.next) {
      if (before.next == waiter) {
        before.next = waiter.next;
        return;
      }
    }
  }

  private static void tell(Consumer<Outcome> action, Outcome answer) {
    try {
      action.accept(answer);
    } catch (RuntimeException | Error outOfMemoryOrStack) {
      // The other waiters must still hear. Whoever counted on this one has a timeout.
    }
  }
}
