package io.herdless.internal.group;

import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The nodes that have offered to load one key for its owner. They get their turns in order. */
final class Loan {
  private @Nullable Queue<Borrower> borrowers;
  private boolean inFirstTurn;
  private boolean wantsLoader;
  private boolean failed;

  Loan(Borrower first) {
    queue(first);
  }

  /** For a flight whose starter has taken the {@link FirstTurn}. */
  Loan() {
    inFirstTurn = true;
  }

  /**
   * Tells whether it was still the starter's turn, in which case the caller must see to the rest.
   */
  synchronized boolean endFirstTurn() {
    boolean was = inFirstTurn;
    inFirstTurn = false;
    return was;
  }

  /**
   * Takes on one more waiter, unless the flight is about to end with no value.
   *
   * @param borrower null if it counts on the owner's loader
   */
  synchronized boolean add(@Nullable Borrower borrower) {
    if (failed) {
      return false;
    } else if (borrower == null) {
      wantsLoader = true;
    } else {
      queue(borrower);
    }
    return true;
  }

  /**
   * Null when all have had their turn. The loader then has the last, unless the loan has failed.
   */
  synchronized @Nullable Borrower next() {
    Borrower next = borrowers == null ? null : borrowers.poll();
    failed = next == null && !wantsLoader;
    return next;
  }

  synchronized boolean hasFailed() {
    return failed;
  }

  private void queue(Borrower borrower) {
    if (borrowers == null) {
      borrowers = new ArrayDeque<>(2);
    }
    if (!borrowers.contains(borrower)) {
      borrowers.add(borrower);
    }
  }
}
