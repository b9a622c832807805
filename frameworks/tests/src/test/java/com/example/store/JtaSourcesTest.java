package com.example.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.inject.name.Names;
import io.herdless.cdi.HerdlessExtension;
import jakarta.enterprise.inject.Produces;
import jakarta.enterprise.inject.se.SeContainer;
import jakarta.enterprise.inject.se.SeContainerInitializer;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import jakarta.transaction.UserTransaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Whichever of JTA's objects an application has, nothing that was rolled back is kept. */
@ExtendWith(FixedVersion.class)
class JtaSourcesTest {
  private static final TransactionManager MANAGER =
      com.arjuna.ats.jta.TransactionManager.transactionManager();
  private static final UserTransaction USER = com.arjuna.ats.jta.UserTransaction.userTransaction();

  @AutoClose private final Log log = new Log();

  public static class TwoManagers {
    @Produces final TransactionManager one = MANAGER;
    @Produces final TransactionManager another = MANAGER;
  }

  /** That of a second implementation, whose one transaction is under way until it is ended. */
  private static final class OtherRegistry implements TransactionSynchronizationRegistry {
    private final List<Synchronization> synchronizations = new ArrayList<>();
    private int status = Status.STATUS_ACTIVE;

    @Override
    public void setRollbackOnly() {
      status = Status.STATUS_NO_TRANSACTION;
      synchronizations.forEach(each -> each.afterCompletion(Status.STATUS_ROLLEDBACK));
    }

    @Override
    public Object getTransactionKey() {
      return this;
    }

    @Override
    public int getTransactionStatus() {
      return status;
    }

    @Override
    public void registerInterposedSynchronization(Synchronization synchronization) {
      synchronizations.add(synchronization);
    }

    @Override
    public boolean getRollbackOnly() {
      return false;
    }

    @Override
    public void putResource(Object key, Object value) {}

    @Override
    public Object getResource(Object key) {
      return null;
    }
  }

  @Test
  void aManagerInJndiIsFoundFromAThreadThatIsNotTheServers() throws Exception {
    try (Jndi unused = new Jndi(Map.of("env/TransactionManager", MANAGER));
        App app = App.Kind.GUICE.start(Shop.class)) {
      FutureTask<Object> task = new FutureTask<>(() -> afterARollback(app.get(Shop.class)));
      Thread thread = new Thread(task);
      thread.setContextClassLoader(ClassLoader.getPlatformClassLoader());
      thread.start();

      assertThat(task.get()).isEqualTo("clean");
    }
  }

  @Test
  void aUserTransactionAloneInJndiHasNothingKeptThatItComputed() throws Exception {
    try (Jndi unused = new Jndi(Map.of("UserTransaction", USER));
        App app = App.Kind.GUICE.start(Shop.class)) {
      assertThat(afterARollback(app.get(Shop.class))).isEqualTo("clean");
      assertThat(app.get(Shop.class).item("key", () -> "later")).isEqualTo("clean");
      assertThat(log.linesWith("does not tell whether it commits")).hasSize(1);
    }
  }

  @Test
  void soHasOneThatIsAQualifiedBinding() throws Exception {
    try (App app =
        App.InGuice.start(
            binder ->
                binder
                    .bind(UserTransaction.class)
                    .annotatedWith(Names.named("orders"))
                    .toProvider(() -> USER))) {
      assertThat(afterARollback(app.get(Shop.class))).isEqualTo("clean");
    }
  }

  @Test
  void beansThatAreAmbiguousAreAllFollowed() throws Exception {
    try (SeContainer cdi =
        SeContainerInitializer.newInstance()
            .disableDiscovery()
            .addExtensions(new HerdlessExtension())
            .addBeanClasses(Shop.class, TwoManagers.class)
            .initialize()) {
      assertThat(afterARollback(cdi.select(Shop.class).get())).isEqualTo("clean");
    }
  }

  @Test
  void aResultOfTwoTransactionsIsKeptOnlyIfBothCommit() throws Exception {
    OtherRegistry other = new OtherRegistry();
    try (App app =
        App.InGuice.start(
            binder -> {
              binder.bind(TransactionManager.class).toInstance(MANAGER);
              binder.bind(TransactionSynchronizationRegistry.class).toInstance(other);
            })) {
      Shop shop = app.get(Shop.class);
      USER.begin();
      var unused = shop.item("key", () -> "dirty");
      USER.commit();
      other.setRollbackOnly();

      assertThat(shop.item("key", () -> "clean")).isEqualTo("clean");
    }
  }

  private static Object afterARollback(Shop shop) throws Exception {
    USER.begin();
    try {
      assertThat(shop.item("key", () -> "dirty")).isEqualTo("dirty");
    } finally {
      USER.rollback();
    }
    return shop.item("key", () -> "clean");
  }
}
