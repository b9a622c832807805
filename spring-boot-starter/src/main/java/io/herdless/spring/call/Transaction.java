package io.herdless.spring.call;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a caller is in the middle of.
 *
 * @param holdsResources whether it may hold a connection or a lock that another caller needs
 * @param writes null unless what it reads may yet be rolled back
 * @param suspended those that cannot commit before this caller has gone on
 */
record Transaction(
    boolean holdsResources, @Nullable Uncommitted writes, List<Uncommitted> suspended) {
  static final Transaction NONE = new Transaction(false, null);

  static final boolean IS_SUPPORTED =
      Site.isPresent("org.springframework.transaction.support.TransactionSynchronizationManager");

  Transaction(boolean holdsResources, @Nullable Uncommitted writes) {
    this(holdsResources, writes, List.of());
  }

  static Transaction ofThisThread() {
    return IS_SUPPORTED ? ThreadTransactions.current() : NONE;
  }
}
