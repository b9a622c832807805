package com.example.shop;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.zaxxer.hikari.HikariDataSource;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.r2dbc.connection.R2dbcTransactionManager;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.reactive.TransactionalOperator;
import org.springframework.transaction.support.AbstractPlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionDefinition;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Callers on two instances that are inside transactions, on a pool of four connections. */
@Timeout(40)
class TransactionsTest {
  private static final int POOL = 4;
  private static final ExecutorService THREADS = Executors.newCachedThreadPool();

  private static Instances fleet;
  private static HikariDataSource pool;
  private static JdbcTemplate sql;
  private static DataSourceTransactionManager transactions;

  private final String key = UUID.randomUUID().toString();
  private final AtomicInteger runs = new AtomicInteger();

  @EnableAutoConfiguration
  @EnableCaching
  @Import(Calls.class)
  static class Shop {
    @Bean
    PlatformTransactionManager transactions() {
      return transactions;
    }
  }

  interface Work {
    String in(TransactionStatus transaction) throws Exception;
  }

  /** It tells of an open transaction as MongoDB's and Neo4j's managers do. */
  static class DocumentTransactions extends AbstractPlatformTransactionManager {
    private static final long serialVersionUID = 1;

    static class Session {
      boolean hasActiveTransaction() {
        return true;
      }
    }

    @Override
    protected Object doGetTransaction() {
      return new Session();
    }

    @Override
    protected void doBegin(Object session, TransactionDefinition definition) {
      TransactionSynchronizationManager.bindResource(this, session);
    }

    @Override
    protected void doCommit(DefaultTransactionStatus status) {}

    @Override
    protected void doRollback(DefaultTransactionStatus status) {}

    @Override
    protected void doCleanupAfterCompletion(Object session) {
      TransactionSynchronizationManager.unbindResource(this);
    }
  }

  @BeforeAll
  static void start() {
    pool = new HikariDataSource();
    pool.setJdbcUrl("jdbc:h2:mem:transactions;LOCK_TIMEOUT=60000");
    pool.setMaximumPoolSize(POOL);
    pool.setConnectionTimeout(60_000);
    sql = new JdbcTemplate(pool);
    sql.execute(
        "create table account (id int primary key, n int); insert into account values (1, 0)");
    transactions = new DataSourceTransactionManager(pool);
    fleet =
        Instances.fleet(
            2, Shop.class, "--spring.cache.type=simple", "--herdless.spring.caches=" + Calls.CACHE);
  }

  @AfterAll
  static void stop() {
    fleet.close();
    THREADS.shutdownNow();
    pool.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"value", "future", "mono"})
  void waitersThatHoldEveryConnectionDoNotStarveTheRunner(String form) throws Exception {
    CountDownLatch begun = new CountDownLatch(POOL);
    CountDownLatch running = new CountDownLatch(1);
    Function<Calls, String> call =
        calls ->
            in(
                form,
                calls,
                () -> {
                  running.countDown();
                  return sql.queryForObject("select 'answer'", String.class);
                });
    List<Future<String>> callers = new ArrayList<>();
    for (int i = 0; i < POOL; i++) {
      Calls calls = on(i);
      callers.add(
          THREADS.submit(
              () ->
                  writing(
                      transaction -> {
                        begun.countDown();
                        running.await();
                        return call.apply(calls);
                      })));
    }
    begun.await();
    callers.add(THREADS.submit(() -> call.apply(on(0))));

    assertAll(callers, "answer");
  }

  @Test
  void norDoesAWaiterThatHoldsItsRow() throws Exception {
    CountDownLatch running = new CountDownLatch(1);
    Callable<String> read =
        () -> {
          running.countDown();
          return sql.queryForObject("select 'row' from account for update", String.class);
        };
    List<Future<String>> callers = new ArrayList<>();

    String own =
        writing(
            transaction -> {
              sql.update("update account set n = n + 1");
              callers.add(THREADS.submit(() -> on(1).value(key, read)));
              running.await();
              return on(0).value(key, read);
            });

    assertThat(own).isEqualTo("row");
    assertAll(callers, "row");
  }

  @ParameterizedTest
  @ValueSource(strings = {"value", "future", "mono"})
  void callersInShortTransactionsGetOneRun(String form) throws Exception {
    // A first call loads classes, which on a busy machine is not short.
    on(0).mono("first " + key, () -> Mono.just("")).block();
    on(1).future("second " + key, () -> completedFuture("")).join();
    CyclicBarrier together = new CyclicBarrier(POOL);
    List<Future<String>> callers = new ArrayList<>();
    for (int i = 0; i < POOL; i++) {
      Calls calls = on(i);
      callers.add(
          THREADS.submit(
              () ->
                  writing(
                      transaction -> {
                        together.await();
                        return in(form, calls, this::run);
                      })));
    }

    assertAll(callers, "run 1");
  }

  @Test
  void aWaiterNeverGetsWhatIsRolledBack() throws Exception {
    List<Future<String>> waiters = new ArrayList<>();
    long before = Calls.joined(fleet);

    writing(
        transaction -> {
          on(0).value(key, () -> "uncommitted");
          waiters.add(THREADS.submit(() -> on(0).value(key, () -> "committed")));
          waiters.add(THREADS.submit(() -> on(1).value(key, () -> "committed")));
          await().until(() -> Calls.joined(fleet) > before || waiters.get(0).isDone());
          transaction.setRollbackOnly();
          return null;
        });

    assertAll(waiters, "committed");
  }

  @Test
  void aValueIsKeptHoweverLateTheCommit() throws Exception {
    writing(
        transaction -> {
          on(0).value(key, () -> "first");
          // This one's lease comes only once the first has had to give its own up.
          assertThat(THREADS.submit(() -> on(1).unlessNull(key, () -> null)).get()).isNull();
          return null;
        });

    await()
        .until(() -> Instances.node(fleet.contexts.get(1)).getCache(Calls.CACHE).containsKey(key));
    assertThat(on(1).value(key, this::run)).isEqualTo("first");
  }

  @Test
  void aLoaderGivenInCodeFollowsTheSameRule() throws Exception {
    writing(
        transaction -> {
          transaction.setRollbackOnly();
          return fleet.bean(0, CacheManager.class).getCache(Calls.CACHE).get(key, this::run);
        });

    assertThat(on(1).value(key, this::run)).isEqualTo("run 2");
  }

  /**
   * Were each to wait its second for the outer transaction, or be paced, these would take minutes.
   */
  @Test
  void aTransactionDoesNotWaitForItself() {
    TransactionTemplate inner = new TransactionTemplate(transactions);
    inner.setPropagationBehavior(TransactionDefinition.PROPAGATION_REQUIRES_NEW);

    writing(
        transaction -> {
          for (int i = 0; i < 300; i++) {
            String each = key + i;
            on(0).value(each, () -> "outer");
            assertThat(on(0).value(each, this::run)).isEqualTo("outer");
            assertThat(
                    inner.<String>execute(
                        status -> uncheck(() -> on(0).value(each, () -> "inner"))))
                .isEqualTo("inner");
            assertThat(on(0).unlessNull(key, () -> null)).isNull();
          }
          return null;
        });
  }

  /** Were each to wait its second for each key, none would end within its timeout. */
  @Test
  void transactionsThatReadTheSameKeysInOtherOrdersAllEnd() throws Exception {
    TransactionTemplate hurried = new TransactionTemplate(transactions);
    hurried.setTimeout(15);
    CyclicBarrier together = new CyclicBarrier(POOL);
    List<Future<String>> callers = new ArrayList<>();
    for (int i = 0; i < POOL; i++) {
      Calls calls = on(i);
      List<Integer> order = new ArrayList<>(IntStream.range(0, 300).boxed().toList());
      Collections.shuffle(order, new Random(i));
      Callable<String> readAll =
          () -> {
            together.await();
            for (int each : order) {
              assertThat(calls.value(key + each, () -> "" + each)).isEqualTo("" + each);
            }
            return sql.queryForObject("select 'in time'", String.class);
          };
      callers.add(THREADS.submit(() -> hurried.execute(status -> uncheck(readAll))));
    }

    assertAll(callers, "in time");
  }

  @Test
  void aTransactionOfAnotherManagerDoesNotShareWhatTheOuterOneWrote() throws Exception {
    TransactionTemplate other =
        new TransactionTemplate(
            new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:other")));

    writing(
        transaction -> {
          transaction.setRollbackOnly();
          return other.execute(status -> in("value", on(0), this::run));
        });

    assertThat(on(1).value(key, this::run)).isEqualTo("run 2");
  }

  @Test
  void norDoesOneOfAStoreThatIsNotRelational() throws Exception {
    writing(
        transaction -> {
          transaction.setRollbackOnly();
          return new TransactionTemplate(new DocumentTransactions())
              .execute(status -> in("value", on(0), this::run));
        });

    assertThat(on(1).value(key, this::run)).isEqualTo("run 2");
  }

  @Test
  void aMethodIsNotKeptIfACachedOneThatItCalledWasRolledBack() throws Exception {
    // This manager is no bean, so only the inner call shows its transaction.
    TransactionTemplate own = new TransactionTemplate(new DataSourceTransactionManager(pool));
    Callable<String> dryRun =
        () ->
            own.execute(
                status -> {
                  status.setRollbackOnly();
                  return in("value", on(0), this::run);
                });
    on(0).value("outer " + key, dryRun);

    assertThat(on(1).value("outer " + key, this::run)).isEqualTo("run 2");
  }

  @Test
  void aTransactionsSecondCallGetsACopyOfWhatTheFirstReturned() {
    String second =
        writing(
            transaction -> {
              on(0).list(key).add("changed");
              return on(0).list(key).toString();
            });

    assertThat(second).isEqualTo("[as made]");
  }

  @Test
  void aCallerDoesNotGetANullFromBeforeItsOwnInsert() throws Exception {
    long before = Calls.joined(fleet);
    List<Future<String>> inserters = new ArrayList<>();

    on(0)
        .unlessNull(
            key,
            () -> {
              inserters.add(THREADS.submit(() -> on(0).unlessNull(key, () -> "new")));
              inserters.add(
                  THREADS.submit(() -> writing(any -> on(1).unlessNull(key, () -> "new"))));
              await().until(() -> Calls.joined(fleet) >= before + 2);
              return null;
            });

    assertAll(inserters, "new");
  }

  @Test
  void aMethodThatRollsBackItsOwnTransactionIsNotKept() throws Exception {
    on(0)
        .value(
            key,
            () ->
                writing(
                    transaction -> {
                      transaction.setRollbackOnly();
                      return run();
                    }));

    assertThat(on(1).value(key, () -> writing(transaction -> run()))).isEqualTo("run 2");
    assertThat(on(0).value(key, this::run)).isEqualTo("run 2");
  }

  @Test
  void oneCallersOwnFailureIsNotHandedOn() throws Exception {
    List<Future<String>> waiters = new ArrayList<>();
    long before = Calls.joined(fleet);

    assertThatThrownBy(
            () ->
                on(0)
                    .value(
                        key,
                        () -> {
                          for (int i = 0; i < 4; i++) {
                            waiters.add(THREADS.submit(() -> on(0).value(key, this::run)));
                          }
                          await().until(() -> Calls.joined(fleet) >= before + 4);
                          throw new IllegalStateException("its deadline");
                        }))
        .hasMessage("its deadline");

    assertAll(waiters, "run 1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"commit", "rollback", "savepoint"})
  void aReactiveTransactionSharesOnlyWhatItCommits(String end) {
    ConnectionFactory database =
        ConnectionFactories.get("r2dbc:h2:mem:///" + key + "?DB_CLOSE_DELAY=-1");
    DatabaseClient client = DatabaseClient.create(database);
    R2dbcTransactionManager manager = new R2dbcTransactionManager(database);
    client.sql("create table t (n int)").then().block();
    Mono<String> count =
        client.sql("select count(*) from t").map(row -> row.get(0) + " rows in " + run()).one();
    Function<TransactionalOperator, Mono<String>> writeAndRead =
        operator ->
            operator
                .execute(
                    transaction -> {
                      if (!end.equals("commit")) {
                        transaction.setRollbackOnly();
                      }
                      return client
                          .sql("insert into t values (1)")
                          .then()
                          .then(on(0).mono(key, () -> count))
                          .publishOn(Schedulers.parallel())
                          .flatMap(first -> on(0).mono(key, () -> count));
                    })
                .last();
    TransactionalOperator outer = TransactionalOperator.create(manager);
    TransactionalOperator nested =
        TransactionalOperator.create(
            manager, new DefaultTransactionDefinition(TransactionDefinition.PROPAGATION_NESTED));

    String inside =
        (end.equals("savepoint")
                ? outer.transactional(writeAndRead.apply(nested))
                : writeAndRead.apply(outer))
            .block(Duration.ofSeconds(20));

    assertThat(inside).startsWith(end.equals("savepoint") ? "1 rows" : "1 rows in run 1");
    assertThat(on(1).mono(key, () -> count).block())
        .startsWith(end.equals("commit") ? "1 rows in run 1" : "0 rows");
  }

  private String in(String form, Calls calls, Callable<String> body) {
    return switch (form) {
      case "future" -> calls.future(key, () -> completedFuture(uncheck(body))).join();
      case "mono" -> calls.mono(key, () -> Mono.fromCallable(body)).block();
      default -> uncheck(() -> calls.value(key, body));
    };
  }

  private String run() {
    return "run " + runs.incrementAndGet();
  }

  private static Calls on(int instance) {
    return fleet.bean(instance % 2, Calls.class);
  }

  private static String writing(Work work) {
    return new TransactionTemplate(transactions).execute(status -> uncheck(() -> work.in(status)));
  }

  private static void assertAll(List<Future<String>> callers, String expected) throws Exception {
    for (Future<String> caller : callers) {
      assertThat(caller.get(30, SECONDS)).isEqualTo(expected);
    }
  }

  private static String uncheck(Callable<String> code) {
    try {
      return code.call();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
