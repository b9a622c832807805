package io.herdless.spring.call;

import io.herdless.internal.method.Transaction;
import io.herdless.internal.method.Uncommitted;
import java.util.ArrayList;
import java.util.List;
import org.springframework.transaction.reactive.TransactionContext;
import org.springframework.transaction.reactive.TransactionSynchronization;
import org.springframework.transaction.reactive.TransactionSynchronizationManager;
import reactor.core.publisher.Mono;
import reactor.util.context.ContextView;

/** Transactions that travel in Reactor's context. This class is loaded only if Spring has them. */
final class ReactiveTransactions {
  private ReactiveTransactions() {}

  static Transaction of(ContextView context) {
    if (!context.hasKey(TransactionContext.class)) {
      return Transaction.NONE;
    }
    TransactionSynchronizationManager manager =
        new TransactionSynchronizationManager(context.get(TransactionContext.class));
    List<Object> resources = new ArrayList<>();
    for (TransactionContext each = context.get(TransactionContext.class);
        each != null;
        each = each.getParent()) {
      resources.addAll(each.getResources().values());
    }
    if (SpringContainer.countOpen(resources) > (manager.isActualTransactionActive() ? 1 : 0)) {
      return new Transaction(true, Uncommitted.forGood());
    } else if (!manager.isActualTransactionActive() || manager.isCurrentTransactionReadOnly()) {
      return new Transaction(true, null);
    } else if (!manager.isSynchronizationActive() || hasSavepoints(resources)) {
      return new Transaction(true, Uncommitted.forGood());
    }
    // Branches of one transaction may subscribe on several threads at once.
    synchronized (context.get(TransactionContext.class)) {
      for (TransactionSynchronization registered : manager.getSynchronizations()) {
        if (registered instanceof Follower known) {
          return new Transaction(true, known.writes.results());
        }
      }
      Follower follower = new Follower();
      manager.registerSynchronization(follower);
      return new Transaction(true, follower.writes.results());
    }
  }

  /** Spring does not report a rollback to one here, so nothing read after the first is shared. */
  private static boolean hasSavepoints(List<Object> resources) {
    return resources.stream()
        .anyMatch(
            holder ->
                Reflection.field(holder, "savepointCounter") instanceof Integer count && count > 0);
  }

  private static final class Follower implements TransactionSynchronization {
    final Uncommitted writes = new Uncommitted();

    @Override
    public Mono<Void> afterCommit() {
      return Mono.fromRunnable(() -> writes.end(true));
    }

    @Override
    public Mono<Void> afterCompletion(int status) {
      return Mono.fromRunnable(() -> writes.end(status == STATUS_COMMITTED));
    }
  }
}
