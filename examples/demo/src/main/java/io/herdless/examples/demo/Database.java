package io.herdless.examples.demo;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.UUID;
import org.h2.tools.Server;
import org.jspecify.annotations.Nullable;

/** The origin, as the demo itself sees it: it reads the right values there, and the loads. */
final class Database implements AutoCloseable {
  private static final String H2_QUERY = "SELECT description FROM product WHERE id = ?";

  /** H2 writes a statement's line only once it has run. */
  private static final String H2_COUNT =
      "SELECT COALESCE(SUM(execution_count), 0) FROM information_schema.query_statistics"
          + " WHERE sql_statement = ?";

  private final Source source;
  private final Connection connection;
  private final @Nullable PreparedStatement counter;
  private final @Nullable Server server;

  private Database(
      Source source,
      Connection connection,
      @Nullable PreparedStatement counter,
      @Nullable Server server) {
    this.source = source;
    this.connection = connection;
    this.counter = counter;
    this.server = server;
  }

  static Database open(Options options, List<String> keys) throws DemoException {
    String url = options.jdbc();
    String query = options.query();
    try {
      if (url == null) {
        return startH2(query == null ? H2_QUERY : query, keys);
      }
      if (query == null) {
        throw new DemoException("-Ddemo.jdbc needs -Ddemo.query, a SELECT with one ? for the key");
      }
      return connect(new Source(url, options.user(), options.password(), query), options);
    } catch (SQLException | IOException e) {
      throw new DemoException("Cannot open the database", e);
    }
  }

  private static Database startH2(String query, List<String> keys) throws SQLException {
    // H2 listens on every interface unless this is set before its classes load.
    System.setProperty("h2.bindAddress", "127.0.0.1");
    String password = UUID.randomUUID().toString();
    Connection connection =
        new Source("jdbc:h2:mem:shop;DB_CLOSE_ON_EXIT=FALSE", "demo", password, query)
            .connect(Database.class.getClassLoader());
    try (Statement statement = connection.createStatement()) {
      statement.execute("CREATE TABLE product (id VARCHAR PRIMARY KEY, description VARCHAR)");
      try (PreparedStatement insert =
          connection.prepareStatement("INSERT INTO product VALUES (?, ?)")) {
        for (String key : keys) {
          insert.setString(1, key);
          // No node can work this out from the key.
          insert.setString(2, "Article " + UUID.randomUUID());
          insert.executeUpdate();
        }
      }
      statement.execute("SET QUERY_STATISTICS TRUE");
      // H2 would answer the second count with the first, since no table changes between them.
      statement.execute("SET OPTIMIZE_REUSE_RESULTS 0");
    }
    PreparedStatement counter = connection.prepareStatement(H2_COUNT);
    counter.setString(1, query);
    Server server = Server.createTcpServer("-tcpPort", "0", "-tcpDaemon").start();
    String url = "jdbc:h2:tcp://127.0.0.1:" + server.getPort() + "/mem:shop";
    return new Database(new Source(url, "demo", password, query), connection, counter, server);
  }

  private static Database connect(Source source, Options options) throws SQLException, IOException {
    List<URL> jars = new ArrayList<>();
    for (Path jar : options.driver()) {
      jars.add(jar.toUri().toURL());
    }
    Connection connection =
        source.connect(
            new URLClassLoader(jars.toArray(URL[]::new), Database.class.getClassLoader()));
    String count = options.count();
    return new Database(
        source, connection, count == null ? null : connection.prepareStatement(count), null);
  }

  Source source() {
    return source;
  }

  String describe() throws SQLException {
    return connection.getMetaData().getDatabaseProductName()
        + (server == null ? "" : " on 127.0.0.1:" + server.getPort());
  }

  /** Reads the keys with no cache, and leaves out those that have no row. */
  Map<String, String> read(List<String> keys) throws DemoException {
    Map<String, String> values = new HashMap<>();
    try (PreparedStatement query = connection.prepareStatement(source.query())) {
      for (String key : keys) {
        String value = Source.read(query, key);
        if (value != null) {
          values.put(key, value);
        }
      }
    } catch (SQLException e) {
      throw new DemoException("-Ddemo.query, a SELECT with one ? for the key, failed", e);
    }
    return values;
  }

  boolean counts() {
    return counter != null;
  }

  /** How often the database says that it has run the query so far, if it can be asked. */
  OptionalLong queries() throws DemoException {
    if (counter == null) {
      return OptionalLong.empty();
    }
    try (ResultSet rows = counter.executeQuery()) {
      return OptionalLong.of(rows.next() ? rows.getLong(1) : 0);
    } catch (SQLException e) {
      throw new DemoException("-Ddemo.count, a SELECT of one number, failed", e);
    }
  }

  @Override
  public void close() throws SQLException {
    if (server != null) {
      server.stop();
    }
    connection.close();
  }
}
