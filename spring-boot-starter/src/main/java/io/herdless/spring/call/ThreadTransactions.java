package io.herdless.spring.call;

import static java.util.Objects.requireNonNullElse;
import static org.springframework.transaction.support.TransactionSynchronizationManager.bindResource;
import static org.springframework.transaction.support.TransactionSynchronizationManager.getResource;
import static org.springframework.transaction.support.TransactionSynchronizationManager.getResourceMap;
import static org.springframework.transaction.support.TransactionSynchronizationManager.isActualTransactionActive;
import static org.springframework.transaction.support.TransactionSynchronizationManager.isCurrentTransactionReadOnly;
import static org.springframework.transaction.support.TransactionSynchronizationManager.isSynchronizationActive;
import static org.springframework.transaction.support.TransactionSynchronizationManager.registerSynchronization;
import static org.springframework.transaction.support.TransactionSynchronizationManager.unbindResourceIfPossible;

import io.herdless.internal.method.Transaction;
import io.herdless.internal.method.Uncommitted;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.support.TransactionSynchronization;

/** Transactions that are bound to a thread. This class is loaded only if Spring has them. */
final class ThreadTransactions {
  private static final ThreadLocal<@Nullable List<Uncommitted>> SUSPENDED = new ThreadLocal<>();

  private ThreadTransactions() {}

  /** Takes what JTA says of this thread, which goes before what Spring says. */
  static Transaction current(Transaction jta) {
    Transaction innermost;
    if (jta.writes() == null) {
      innermost = innermost();
    } else {
      boolean hasAnother = SpringContainer.countOpen(getResourceMap().values()) > 0;
      innermost = hasAnother ? new Transaction(true, Uncommitted.forGood()) : jta;
    }
    List<Uncommitted> suspended = SUSPENDED.get();
    suspended = suspended != null ? suspended : jta.suspended();
    return suspended.isEmpty() ? innermost : new Transaction(true, innermost.writes(), suspended);
  }

  private static Transaction innermost() {
    if (SpringContainer.countOpen(getResourceMap().values())
        > (isActualTransactionActive() ? 1 : 0)) {
      return new Transaction(true, Uncommitted.forGood());
    } else if (!isActualTransactionActive()) {
      // One that is suspended keeps its connection, and shows only as a synchronization.
      boolean holds =
          isSynchronizationActive()
              || getResourceMap().values().stream().anyMatch(ThreadTransactions::mayBeConnected);
      return holds ? new Transaction(true, null) : Transaction.NONE;
    } else if (isCurrentTransactionReadOnly()) {
      return new Transaction(true, null);
    } else if (!isSynchronizationActive()) {
      return new Transaction(true, Uncommitted.forGood());
    } else if (getResource(Follower.class) instanceof Follower known && !known.hasEnded) {
      return new Transaction(true, known.writes.results());
    }
    Follower follower = new Follower();
    registerSynchronization(follower);
    follower.bind();
    return new Transaction(true, follower.writes.results());
  }

  /**
   * Boot opens a JPA session for each web request. It has no connection until its first query, and
   * then keeps that one to the end.
   */
  private static boolean mayBeConnected(Object resource) {
    if (resource instanceof Follower) {
      return false;
    }
    Object connected =
        Reflection.call(
            resource,
            "getEntityManager",
            "getDelegate",
            "getJdbcCoordinator",
            "getLogicalConnection",
            "isPhysicallyConnected");
    return !Boolean.FALSE.equals(connected);
  }

  private static final class Follower implements TransactionSynchronization {
    final Uncommitted writes = new Uncommitted();

    /** JTA may end a transaction on another thread, and so leave this bound to the first. */
    volatile boolean hasEnded;

    private @Nullable List<Uncommitted> suspendedBefore;

    /** The application's own callbacks may ask for the results, or tell others to. */
    @Override
    public int getOrder() {
      return HIGHEST_PRECEDENCE;
    }

    void bind() {
      unbindResourceIfPossible(Follower.class);
      bindResource(Follower.class, this);
    }

    @Override
    public void suspend() {
      unbindResourceIfPossible(Follower.class);
      suspendedBefore = SUSPENDED.get();
      List<Uncommitted> all = new ArrayList<>(requireNonNullElse(suspendedBefore, List.of()));
      all.add(writes);
      SUSPENDED.set(all);
    }

    @Override
    public void resume() {
      SUSPENDED.set(suspendedBefore);
      bind();
    }

    @Override
    public void savepointRollback(Object savepoint) {
      writes.rollBackToSavepoint();
    }

    @Override
    public void afterCommit() {
      hasEnded = true;
      writes.end(true);
    }

    @Override
    public void afterCompletion(int status) {
      hasEnded = true;
      unbindResourceIfPossible(Follower.class);
      writes.end(status == STATUS_COMMITTED);
    }
  }
}
