package com.example.bookshop;

import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Service;

/** Stock changes, so its cache stays on Caffeine, with a time to live and evictions. */
@Service
public class Stock {
  private final JdbcClient database;

  Stock(JdbcClient database) {
    this.database = database;
  }

  @Cacheable("stock")
  public int copiesOf(long book) {
    return database
        .sql("SELECT copies FROM stock WHERE book_id = ?")
        .param(book)
        .query(Integer.class)
        .optional()
        .orElse(0);
  }

  @CacheEvict("stock")
  public void sell(long book) {
    database
        .sql("UPDATE stock SET copies = copies - 1 WHERE book_id = ? AND copies > 0")
        .param(book)
        .update();
  }
}
