package io.herdless.benchmarks.catalog;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDate;
import java.util.List;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;

/** A database of products, read through Hibernate on a connection that stays open. */
public final class Catalog {
  private static final String QUERY =
      "select p from Product p left join fetch p.photos where p.id < :rows order by p.id";

  private final SessionFactory sessions;
  private int filled;

  /** Creates the tables, which stay empty until {@link #fill}. */
  public Catalog(String jdbcUrl) {
    sessions =
        new Configuration()
            .addAnnotatedClass(Product.class)
            .addAnnotatedClass(Photo.class)
            .setProperty("hibernate.connection.url", jdbcUrl)
            // A transaction would add a round trip to the query that the caches are held against.
            .setProperty("hibernate.connection.autocommit", "true")
            .setProperty("hibernate.hbm2ddl.auto", "create-only")
            .buildSessionFactory();
  }

  /** Adds products until there are so many. */
  public void fill(int rows) {
    if (rows > filled) {
      sessions.inTransaction(session -> session.doWork(sql -> insert(sql, filled, rows)));
      filled = rows;
    }
  }

  /** Runs the query in a new session, as a request would. */
  public List<Product> first(int rows) {
    try (Session session = sessions.openSession()) {
      return session
          .createSelectionQuery(QUERY, Product.class)
          .setParameter("rows", (long) rows)
          .getResultList();
    }
  }

  private static void insert(Connection sql, int from, int to) throws SQLException {
    try (PreparedStatement products =
            sql.prepareStatement(
                "insert into Product (id, name, price, listed) values (?, ?, ?, ?)");
        PreparedStatement photos =
            sql.prepareStatement("insert into Photo (id, path, product_id) values (?, ?, ?)");
        Statement statistics = sql.createStatement()) {
      for (long id = from; id < to; id++) {
        products.setLong(1, id);
        products.setString(2, "Product " + id);
        products.setBigDecimal(3, BigDecimal.valueOf(199 + id, 2));
        products.setObject(4, LocalDate.of(2020, 1, 1).plusDays(id % 2000));
        products.addBatch();
        for (int i = 0; i < Product.PHOTOS; i++) {
          photos.setLong(1, id * Product.PHOTOS + i);
          photos.setString(2, "/photos/" + id + "-" + i + ".jpg");
          photos.setLong(3, id);
          photos.addBatch();
        }
      }
      products.executeBatch();
      photos.executeBatch();
      statistics.execute("analyze");
    }
  }
}
