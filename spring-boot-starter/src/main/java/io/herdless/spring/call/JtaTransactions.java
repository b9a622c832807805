package io.herdless.spring.call;

import io.herdless.internal.annotation.Host;
import io.herdless.internal.annotation.Transactions;
import io.herdless.internal.method.Container;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.jta.JtaTransactionManager;

/**
 * Asks JTA itself for the transactions behind one of Spring's managers. Spring knows nothing of one
 * that a server or a {@code UserTransaction} began, and a {@code @Transactional} method that joins
 * it reports a commit as soon as that method ends.
 */
record JtaTransactions(Object manager) implements Host {
  /** Null for any other bean. */
  static @Nullable Container behind(Object bean) {
    return bean instanceof JtaTransactionManager
        ? new Transactions(bean.getClass().getClassLoader(), new JtaTransactions(bean), () -> null)
        : null;
  }

  /** By reflection, since the starter does not depend on JTA. */
  @Override
  public <T> @Nullable T find(Class<T> type) {
    return Stream.of(
            "getTransactionSynchronizationRegistry", "getTransactionManager", "getUserTransaction")
        .map(getter -> Reflection.call(manager, getter))
        .filter(Objects::nonNull)
        .filter(type::isInstance)
        .map(type::cast)
        .findFirst()
        .orElse(null);
  }

  @Override
  public <T> T instanceOf(Class<T> type) {
    throw new AssertionError("Spring makes its own key generators and resolvers");
  }

  @Override
  public <T> @Nullable T defaultOf(Class<T> type) {
    return null;
  }
}
