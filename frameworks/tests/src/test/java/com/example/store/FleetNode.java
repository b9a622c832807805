package com.example.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.sql.SQLException;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/** One process of a fleet. For each line of input it asks for every key from several threads. */
final class FleetNode {
  static final int KEYS = 20;

  private FleetNode() {}

  public static void main(String[] args) throws Exception {
    AtomicInteger runs = new AtomicInteger();
    ExecutorService callers = Executors.newFixedThreadPool(4);
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    try (App app = App.Kind.valueOf(args[0]).start(Shop.class)) {
      Shop shop = app.get(Shop.class);
      System.out.println("ready");
      while (in.readLine() != null) {
        Callable<Void> caller = () -> askForAll(shop, runs);
        for (Future<Void> done : callers.invokeAll(Collections.nCopies(4, caller))) {
          done.get();
        }
        System.out.println(runs.getAndSet(0));
      }
    } finally {
      callers.shutdown();
    }
  }

  private static Void askForAll(Shop shop, AtomicInteger runs) throws Exception {
    for (int i = 0; i < KEYS; i++) {
      String key = "key " + i;
      Callable<Object> item =
          () -> {
            runs.incrementAndGet();
            return new Shop.Item(key);
          };
      Callable<Object> none =
          () -> {
            runs.incrementAndGet();
            throw new Shop.Missing(key, new SQLException("no row"));
          };
      assertThat(((Shop.Item) shop.item(key, item)).name).isEqualTo(key);
      assertThatThrownBy(() -> shop.find(key, none))
          .isInstanceOf(Shop.Missing.class)
          .hasMessage(key)
          .hasCauseInstanceOf(SQLException.class);
    }
    return null;
  }
}
