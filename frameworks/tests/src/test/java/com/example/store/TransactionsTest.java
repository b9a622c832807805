package com.example.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.arjuna.ats.internal.jta.transaction.arjunacore.TransactionSynchronizationRegistryImple;
import com.google.inject.Binder;
import com.google.inject.Injector;
import com.google.inject.PrivateModule;
import com.google.inject.persist.PersistService;
import com.google.inject.persist.jpa.JpaPersistModule;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.Map;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What a transaction has computed is its own until it commits. */
@ParameterizedClass
@EnumSource
@ExtendWith(FixedVersion.class)
class TransactionsTest {
  /** Runs its work in a transaction, which rolls back if that throws. */
  interface Transactor {
    Object run(Callable<?> work) throws Exception;
  }

  enum Way {
    JTA_IN_CDI,
    JTA_IN_GUICE,
    JTA_IN_A_CHILD_INJECTOR,
    JTA_IN_JNDI,
    GUICE_PERSIST
  }

  public static class Declared implements Transactor {
    @Override
    @jakarta.transaction.Transactional(rollbackOn = Exception.class)
    public Object run(Callable<?> work) throws Exception {
      return work.call();
    }
  }

  public static class Persisting implements Transactor {
    @Override
    @com.google.inject.persist.Transactional(rollbackOn = Exception.class)
    public Object run(Callable<?> work) throws Exception {
      return work.call();
    }
  }

  private static App app;
  private static Jndi jndi;
  private static Shop shop;
  private static Transactor transaction;

  @Parameter Way way;

  @BeforeParameterizedClassInvocation
  static void start(Way way) throws Exception {
    switch (way) {
      case JTA_IN_CDI -> {
        app = App.Kind.CDI.start(Shop.class, Declared.class);
        transaction = app.get(Declared.class);
      }
      case JTA_IN_GUICE -> {
        app =
            App.InGuice.start(
                binder -> {
                  binder.bind(TransactionManager.class).toInstance(manager());
                  binder
                      .bind(TransactionSynchronizationRegistry.class)
                      .to(TransactionSynchronizationRegistryImple.class);
                  interceptTransactional(binder);
                });
        transaction = app.get(Declared.class);
      }
      case JTA_IN_A_CHILD_INJECTOR -> {
        app = App.InGuice.start(TransactionsTest::interceptTransactional);
        transaction =
            app.get(Injector.class)
                .createChildInjector(
                    binder -> binder.bind(TransactionManager.class).toInstance(manager()))
                .getInstance(Declared.class);
      }
      case JTA_IN_JNDI -> {
        jndi =
            new Jndi(
                Map.of(
                    "env/TransactionSynchronizationRegistry",
                    new TransactionSynchronizationRegistryImple()));
        app = App.InGuice.start(TransactionsTest::interceptTransactional);
        transaction = app.get(Declared.class);
      }
      case GUICE_PERSIST -> {
        app =
            App.InGuice.start(
                new PrivateModule() {
                  @Override
                  protected void configure() {
                    install(new JpaPersistModule("store"));
                    bind(Persisting.class);
                    expose(Persisting.class);
                    expose(PersistService.class);
                  }
                });
        app.get(PersistService.class).start();
        transaction = app.get(Persisting.class);
      }
    }
    shop = app.get(Shop.class);
  }

  @AfterParameterizedClassInvocation
  static void stop(Way way) {
    if (way == Way.GUICE_PERSIST) {
      app.get(PersistService.class).stop();
    } else if (way == Way.JTA_IN_JNDI) {
      jndi.close();
    }
    app.close();
  }

  @Test
  void aResultIsSharedOnceItsTransactionCommits() throws Exception {
    var unused =
        transaction.run(
            () -> {
              assertThat(shop.item("kept", () -> "first")).isEqualTo("first");
              assertThat(shop.item("kept", () -> "second")).isEqualTo("first");
              assertThat(App.defaultManager().getCache("items").containsKey("kept")).isFalse();
              return null;
            });

    assertThat(shop.item("kept", () -> "third")).isEqualTo("first");
  }

  @Test
  void noOneGetsAResultThatWasRolledBack() throws Exception {
    assertThatThrownBy(() -> transaction.run(() -> fail(shop.item("undone", () -> "dirty"))))
        .hasMessage("dirty");

    assertThat(shop.item("undone", () -> "clean")).isEqualTo("clean");
  }

  @Test
  void norAnExceptionFromSuchATransaction() throws Exception {
    assertThatThrownBy(() -> transaction.run(() -> shop.find("deleted", () -> fail("gone"))))
        .hasMessage("gone");

    assertThat(shop.find("deleted", () -> "there")).isEqualTo("there");
  }

  @Test
  void norAResultThatWasBuiltOnOne() throws Exception {
    assertThat(
            shop.item(
                "around",
                () -> catchThrowable(() -> transaction.run(() -> fail("dirty"))).getMessage()))
        .isEqualTo("dirty");
    assertThat(shop.item("around", () -> transaction.run(() -> "clean"))).isEqualTo("clean");
    assertThat(shop.item("around", () -> "later")).isEqualTo("clean");
  }

  private static Object fail(Object message) throws Shop.Missing {
    throw new Shop.Missing((String) message, null);
  }

  private static TransactionManager manager() {
    return com.arjuna.ats.jta.TransactionManager.transactionManager();
  }

  /** Guice has no interceptor for JTA, so an application writes one. */
  private static void interceptTransactional(Binder binder) {
    binder.bindInterceptor(
        type -> true,
        method -> method.isAnnotationPresent(jakarta.transaction.Transactional.class),
        call -> {
          manager().begin();
          Object result;
          try {
            result = call.proceed();
          } catch (Exception | Error e) {
            manager().rollback();
            throw e;
          }
          manager().commit();
          return result;
        });
  }
}
