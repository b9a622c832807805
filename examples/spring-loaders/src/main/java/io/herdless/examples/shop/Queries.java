package io.herdless.examples.shop;

import java.math.BigDecimal;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Repository;

/** The database, with no cache. */
@Repository
class Queries {
  private final JdbcClient jdbc;

  Queries(JdbcClient jdbc) {
    this.jdbc = jdbc;
  }

  Optional<Product> product(String sku) {
    return jdbc.sql("SELECT sku, name FROM product WHERE sku = ?")
        .param(sku)
        .query(Product.class)
        .optional();
  }

  Optional<BigDecimal> price(PriceKey key) {
    return jdbc.sql("SELECT amount FROM price WHERE sku = ? AND price_list = ?")
        .params(key.sku(), key.priceList())
        .query(BigDecimal.class)
        .optional();
  }
}
