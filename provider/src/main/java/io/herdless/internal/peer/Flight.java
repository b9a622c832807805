package io.herdless.internal.peer;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One key that has been asked of a node, until it is answered. The first answer counts, and any
 * thread may give it. Whoever asks hears of it through the two methods that it overrides, which may
 * run on an I/O thread, and so must neither block nor run the application's code.
 */
public class Flight {
  /** What an owner can say of an offer before it has the answer. */
  public enum Notice {
    /** The lease is the asking node's, and the owner will collect the value with its next batch. */
    LEASED,
    /** Another is loading the key. */
    QUEUED
  }

  /** Knows where a load stands. */
  public interface Locator {
    /** A clause for the error of a caller that has timed out, if anything is known. */
    @Nullable String whereabouts();
  }

  private final byte[] key;
  private final String trace;
  private volatile @Nullable Locator locator;
  private volatile @Nullable Outcome outcome;

  public Flight(byte[] key) {
    this(key, "");
  }

  public Flight(byte[] key, String trace) {
    this.key = key;
    this.trace = trace;
  }

  /**
   * Runs a step that must answer the flights or pass them on. If it throws, they fail: no one else
   * would answer them, and every get of their keys would wait out its timeout.
   */
  public static void failIfThrown(Iterable<? extends Flight> flights, Runnable step) {
    try {
      step.run();
    } catch (Throwable e) {
      failAll(flights, e);
    }
  }

  public static void failAll(Iterable<? extends Flight> flights, Throwable thrown) {
    answerAll(flights, Outcome.Failed.unexpectedly(thrown));
  }

  public static void answerAll(Iterable<? extends Flight> flights, Outcome outcome) {
    for (Flight flight : flights) {
      flight.answer(outcome);
    }
  }

  public static List<Flight> unanswered(List<Flight> flights) {
    return flights.stream().filter(flight -> !flight.isAnswered()).toList();
  }

  /** The key's bytes, which no one changes. */
  public final byte[] key() {
    return key;
  }

  /** The span of the caller that asked, as its tracer wrote it, or nothing. */
  public final String trace() {
    return trace;
  }

  public final @Nullable Outcome outcome() {
    return outcome;
  }

  public final boolean isAnswered() {
    return outcome != null;
  }

  public final void answer(Outcome answer) {
    synchronized (this) {
      if (outcome != null) {
        return;
      }
      outcome = answer;
    }
    try {
      onAnswer(answer);
    } catch (RuntimeException | Error e) {
      // This thread has other flights to answer. Whoever counted on this one has a timeout.
      Thread.currentThread()
          .getUncaughtExceptionHandler()
          .uncaughtException(Thread.currentThread(), e);
    }
  }

  protected void onAnswer(Outcome answer) {}

  /** A notice may be repeated, and may come after the answer. */
  public void onNotice(Notice notice) {}

  public final void setLocator(Locator locator) {
    this.locator = locator;
  }

  public final @Nullable String whereabouts() {
    Locator known = locator;
    return known == null || isAnswered() ? null : known.whereabouts();
  }
}
