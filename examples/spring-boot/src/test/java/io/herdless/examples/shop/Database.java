package io.herdless.examples.shop;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.h2.api.Trigger;
import org.h2.tools.Server;

/** An H2 server on loopback that counts the queries of the shop's tables, and can hold them up. */
final class Database implements AutoCloseable {
  static final int PRODUCTS = 200;

  // Static because H2 makes the trigger from its class name.
  private static final AtomicInteger queries = new AtomicInteger();
  private static volatile CountDownLatch gate = new CountDownLatch(0);

  private final Connection connection;
  private final Server server;

  /** Product n is "Product n", and costs n + list in price lists 1 and 2. */
  Database() throws SQLException {
    System.setProperty("h2.bindAddress", "127.0.0.1");
    connection = DriverManager.getConnection("jdbc:h2:mem:shop");
    try (Statement sql = connection.createStatement()) {
      sql.execute("RUNSCRIPT FROM 'classpath:schema.sql'");
      sql.execute(
          "INSERT INTO product SELECT x, 'Product ' || x FROM SYSTEM_RANGE(1, " + PRODUCTS + ")");
      sql.execute(
          "INSERT INTO price SELECT sku, x, CAST(sku AS INT) + x FROM product, SYSTEM_RANGE(1, 2)");
      for (String table : new String[] {"product", "price"}) {
        sql.execute(
            "CREATE TRIGGER count_%s BEFORE SELECT ON %s CALL '%s'"
                .formatted(table, table, OnQuery.class.getName()));
      }
    }
    server = Server.createTcpServer("-tcpPort", "0", "-tcpDaemon").start();
  }

  String url() {
    return "jdbc:h2:tcp://127.0.0.1:" + server.getPort() + "/mem:shop";
  }

  /** How many queries have begun. */
  int queries() {
    return queries.get();
  }

  void hold() {
    gate = new CountDownLatch(1);
  }

  void release() {
    gate.countDown();
  }

  @Override
  public void close() throws SQLException {
    release();
    server.stop();
    connection.close();
  }

  public static final class OnQuery implements Trigger {
    @Override
    public void fire(Connection connection, Object[] oldRow, Object[] newRow) throws SQLException {
      queries.incrementAndGet();
      try {
        if (!gate.await(60, SECONDS)) {
          throw new SQLException("The test never released this query");
        }
      } catch (InterruptedException e) {
        throw new SQLException(e);
      }
    }
  }
}
