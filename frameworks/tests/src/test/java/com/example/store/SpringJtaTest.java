package com.example.store;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.transaction.TransactionManager;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.transaction.jta.JtaTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** A transaction that a server begins is not Spring's, even if one of Spring's joins it. */
@ExtendWith(FixedVersion.class)
class SpringJtaTest {
  private static final TransactionManager JTA =
      com.arjuna.ats.jta.TransactionManager.transactionManager();

  @AutoClose private final App app = App.Kind.SPRING.start(Shop.class, Jta.class);

  static class Jta {
    @Bean
    @Lazy
    JtaTransactionManager transactions() {
      return new JtaTransactionManager(JTA);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "true, true, first",
    "true, false, second",
    "false, true, first",
    "false, false, second"
  })
  void itsResultsAreSharedOnlyIfItCommits(boolean isJoined, boolean commits, String shared)
      throws Exception {
    Shop shop = app.get(Shop.class);
    Callable<Object> read = () -> shop.item("key", () -> "first");

    JTA.begin();
    try {
      assertThat(isJoined ? joining(read) : read.call()).isEqualTo("first");
    } finally {
      if (commits) {
        JTA.commit();
      } else {
        JTA.rollback();
      }
    }

    assertThat(shop.item("key", () -> "second")).isEqualTo(shared);
  }

  private Object joining(Callable<Object> work) {
    return new TransactionTemplate(app.get(JtaTransactionManager.class))
        .execute(
            status -> {
              try {
                return work.call();
              } catch (Exception e) {
                throw new IllegalStateException(e);
              }
            });
  }
}
