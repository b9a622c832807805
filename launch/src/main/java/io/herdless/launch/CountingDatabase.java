package io.herdless.launch;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.h2.api.Trigger;
import org.h2.tools.Server;

/**
 * An H2 server on loopback that counts the queries of some tables, and can hold them up. One runs
 * at a time.
 */
public final class CountingDatabase implements AutoCloseable {
  // Static because H2 makes the trigger from its class name.
  private static final AtomicInteger queries = new AtomicInteger();
  private static volatile CountDownLatch gate = new CountDownLatch(0);

  private final Connection connection;
  private final Server server;

  public CountingDatabase(String script, String... countedTables) throws SQLException {
    System.setProperty("h2.bindAddress", "127.0.0.1");
    connection = DriverManager.getConnection("jdbc:h2:mem:counted");
    try (Statement sql = connection.createStatement()) {
      sql.execute(script);
      for (String table : countedTables) {
        sql.execute(
            "CREATE TRIGGER count_%s BEFORE SELECT ON %s CALL '%s'"
                .formatted(table, table, OnQuery.class.getName()));
      }
    }
    server = Server.createTcpServer("-tcpPort", "0", "-tcpDaemon").start();
  }

  public String url() {
    return "jdbc:h2:tcp://127.0.0.1:" + server.getPort() + "/mem:counted";
  }

  /** How many queries have begun. */
  public int queries() {
    return queries.get();
  }

  public void hold() {
    gate = new CountDownLatch(1);
  }

  public void release() {
    gate.countDown();
  }

  @Override
  public void close() throws SQLException {
    release();
    server.stop();
    connection.close();
  }

  /** What H2 calls before each query. */
  public static final class OnQuery implements Trigger {
    @Override
    public void fire(Connection connection, Object[] oldRow, Object[] newRow) throws SQLException {
      queries.incrementAndGet();
      try {
        if (!gate.await(60, SECONDS)) {
          throw new SQLException("This query was never released");
        }
      } catch (InterruptedException e) {
        throw new SQLException(e);
      }
    }
  }
}
