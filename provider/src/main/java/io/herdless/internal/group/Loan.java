package io.herdless.internal.group;

import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The nodes that have offered to load one key for its owner. They get their turns in order. */
final class Loan {
  private final Queue<Peer> borrowers = new ArrayDeque<>(2);
  private boolean wantsLoader;
  private boolean failed;

  Loan(Peer first) {
    borrowers.add(first);
  }

  /**
   * Takes on one more waiter, unless the flight is about to end with no value.
   *
   * @param borrower null if it counts on the owner's loader
   */
  synchronized boolean add(@Nullable Peer borrower) {
    if (failed) {
      return false;
    } else if (borrower == null) {
      wantsLoader = true;
    } else if (!borrowers.contains(borrower)) {
      borrowers.add(borrower);
    }
    return true;
  }

  /**
   * Null when all have had their turn. The loader then has the last, unless the loan has failed.
   */
  synchronized @Nullable Peer next() {
    Peer next = borrowers.poll();
    failed = next == null && !wantsLoader;
    return next;
  }

  synchronized boolean hasFailed() {
    return failed;
  }
}
