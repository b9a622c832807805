package io.herdless.spring.call;

import io.herdless.internal.method.Container;
import io.herdless.internal.method.Miss;
import io.herdless.internal.method.Transaction;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.transaction.ConfigurableTransactionManager;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.TransactionManager;

/**
 * What Herdless needs of an application's transaction managers. They are looked up at the first
 * miss, since one may be lazy, or belong to a parent context.
 */
final class TransactionManagers {
  /** Tells of transactions that begin and end inside a cached method. */
  private static final TransactionExecutionListener ON_ROLLBACK =
      new TransactionExecutionListener() {
        @Override
        public void beforeRollback(TransactionExecution transaction) {
          if (!transaction.isReadOnly()) {
            Miss.distrustCurrent();
          }
        }
      };

  private @Nullable Container jta;

  TransactionManagers(ListableBeanFactory beans) {
    for (String name :
        BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
            beans, TransactionManager.class, false, true)) {
      Object bean = beans.getBean(name);
      if (bean instanceof ConfigurableTransactionManager manager) {
        listenTo(manager);
      }
      jta = jta != null ? jta : JtaTransactions.behind(bean);
    }
  }

  /** The JTA transaction that this thread is in, whoever began it. */
  Transaction jta() {
    return jta == null ? Transaction.NONE : jta.transaction();
  }

  /** Other threads may be reading the manager's list, so it is given another. */
  private static void listenTo(ConfigurableTransactionManager manager) {
    List<TransactionExecutionListener> listeners =
        new ArrayList<>(manager.getTransactionExecutionListeners());
    if (!listeners.contains(ON_ROLLBACK)) {
      listeners.add(ON_ROLLBACK);
      manager.setTransactionExecutionListeners(listeners);
    }
  }
}
