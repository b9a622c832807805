package io.herdless.spring.call;

import java.util.Collection;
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
    boolean holdsResources, Uncommitted.@Nullable Results writes, List<Uncommitted> suspended) {
  static final Transaction NONE = new Transaction(false, null);

  static final boolean IS_SUPPORTED =
      Site.isPresent("org.springframework.transaction.support.TransactionSynchronizationManager");

  Transaction(boolean holdsResources, Uncommitted.@Nullable Results writes) {
    this(holdsResources, writes, List.of());
  }

  /**
   * How many transactions these resources are in. Spring reports the end of the innermost alone, so
   * with more, as under two managers, there is no knowing what becomes of the others' writes.
   */
  static long countOpen(Collection<Object> resources) {
    return resources.stream()
        .filter(holder -> Boolean.TRUE.equals(Reflection.field(holder, "transactionActive")))
        .count();
  }

  static Transaction ofThisThread() {
    return IS_SUPPORTED ? ThreadTransactions.current() : NONE;
  }
}
