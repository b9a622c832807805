package io.herdless.examples.demo;

import java.io.Serializable;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Properties;
import java.util.ServiceLoader;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Where values come from: a database, and a query whose one parameter is the key. */
record Source(String url, @Nullable String user, @Nullable String password, String query)
    implements Serializable {

  /** Does without DriverManager, which hides a driver that was not on the class path at start. */
  Connection connect(ClassLoader drivers) throws SQLException {
    Properties login = new Properties();
    if (user != null) {
      login.setProperty("user", user);
    }
    if (password != null) {
      login.setProperty("password", password);
    }
    for (Driver driver : ServiceLoader.load(Driver.class, drivers)) {
      Connection connection = driver.connect(url, login);
      if (connection != null) {
        return connection;
      }
    }
    throw new SQLException("no JDBC driver takes the URL. Name its jar with -Ddemo.driver");
  }

  /** Runs the query: the value is its first row, with tabs between the columns. */
  static @Nullable String read(PreparedStatement query, String key) throws SQLException {
    query.setString(1, key);
    try (ResultSet rows = query.executeQuery()) {
      if (!rows.next()) {
        return null;
      }
      StringJoiner row = new StringJoiner("\t");
      for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
        row.add(rows.getString(column));
      }
      return row.toString();
    }
  }
}
