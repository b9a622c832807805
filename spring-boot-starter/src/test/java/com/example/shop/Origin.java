package com.example.shop;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;

/**
 * What the differential test's methods read. A result tells which run made it and all that the run
 * could see, so two applications agree only if they run the same calls in the same context.
 */
public final class Origin {
  static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "no one");

  enum Outcome {
    VALUE,
    NULL,
    UNCHECKED,
    CHECKED
  }

  final DataSource database =
      new DriverManagerDataSource("jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1");

  private final JdbcTemplate sql = new JdbcTemplate(database);
  private final Map<String, AtomicInteger> runs = new ConcurrentHashMap<>();
  private final Map<String, Queue<Outcome>> plans = new ConcurrentHashMap<>();

  Origin() {
    sql.execute("create table written (id varchar primary key)");
  }

  public static String tenant() {
    return TENANT.get();
  }

  public String read(String id) throws IOException {
    int run = runs.computeIfAbsent(id, first -> new AtomicInteger()).incrementAndGet();
    Outcome planned = plans.getOrDefault(id, new ConcurrentLinkedQueue<>()).poll();
    Authentication user = SecurityContextHolder.getContext().getAuthentication();
    return switch (planned == null ? Outcome.VALUE : planned) {
      case NULL -> null;
      case UNCHECKED -> throw new IllegalStateException();
      case CHECKED -> throw new IOException();
      case VALUE ->
          "run %d for %s by %s with %d rows"
              .formatted(
                  run,
                  tenant(),
                  user == null ? "no one" : user.getName(),
                  sql.queryForObject("select count(*) from written where id = ?", int.class, id));
    };
  }

  /** For code that may throw a checked exception without saying so. */
  public String readSneakily(String id) {
    return this.<RuntimeException>readAs(id);
  }

  void plan(String id, Outcome... outcomes) {
    plans.put(id, new ConcurrentLinkedQueue<>(List.of(outcomes)));
  }

  void write(String id) {
    sql.update("insert into written values (?)", id);
  }

  @SuppressWarnings("unchecked")
  private <T extends Exception> String readAs(String id) throws T {
    try {
      return read(id);
    } catch (IOException e) {
      throw (T) e;
    }
  }
}
