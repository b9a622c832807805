package com.example.bookshop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.herdless.launch.BootJar;
import io.herdless.launch.CountingDatabase;
import io.herdless.launch.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** Three processes of the finished jar, and one database that counts the queries of books. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
final class ThreeInstancesIT {
  private static final List<BootJar> shops = new ArrayList<>();
  private static CountingDatabase database;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    database =
        new CountingDatabase(
            "RUNSCRIPT FROM 'classpath:schema.sql'; RUNSCRIPT FROM 'classpath:data.sql'", "book");
    List<String> peers = Ports.freeUrls(3);
    for (String self : peers) {
      shops.add(
          new BootJar(
              Path.of(System.getProperty("shop.jar")),
              directory,
              "--herdless.self=" + self,
              "--herdless.peers=" + String.join(",", peers),
              "--spring.datasource.url=" + database.url()));
    }
    for (BootJar shop : shops) {
      shop.awaitLog("Started Bookshop");
    }
  }

  @AfterAll
  static void stop() throws Exception {
    for (BootJar shop : shops) {
      shop.close();
    }
    database.close();
  }

  @Test
  void anEntityWithItsAssociationsIsQueriedOnce() {
    int before = database.queries();

    assertBooks(shops, 1, 30);
    assertBooks(shops, 1, 30);

    assertThat(database.queries() - before).isEqualTo(30);
  }

  @Test
  void aMissingBookIsA404EverywhereAndIsQueriedOnce() {
    int before = database.queries();

    assertThat(askAll("/books/999")).allMatch(answer -> answer.startsWith("404 "));
    assertThat(database.queries() - before).isOne();
  }

  @Test
  void eachPageIsQueriedAndCountedOnce() {
    int before = database.queries();

    assertThat(askAll("/authors/A1?size=2&page=0&sort=id"))
        .containsOnly("200 {\"titles\":[\"Book 1\",\"Book 11\"],\"total\":20}");
    assertThat(askAll("/authors/A1?size=2&page=1&sort=id,desc"))
        .containsOnly("200 {\"titles\":[\"Book 171\",\"Book 161\"],\"total\":20}");
    assertThat(database.queries() - before).isEqualTo(4);
  }

  @Test
  void actuatorShowsBothProviders() throws IOException {
    BootJar shop = shops.get(0);
    assertThat(shop.get("/books/1/stock").join()).isEqualTo("200 5");

    assertThat(shop.log()).contains("Herdless serves the caches books, shelves");
    assertThat(shop.get("/actuator/caches/stock?cacheManager=cacheManager").join())
        .contains("com.github.benmanes.caffeine");
    assertThat(shop.get("/actuator/caches/stock").join()).startsWith("200 ");
    assertThat(shop.get("/actuator/caches/books").join())
        .startsWith("200 ")
        .contains("io.herdless");
    assertThat(shop.get("/actuator/health").join())
        .startsWith("200 ")
        .contains("\"herdless\":", "shelves");
    assertThat(shop.get("/actuator/metrics/herdless.cache.loads?tag=cache:books").join())
        .startsWith("200 ");
  }

  @Test
  @Order(Integer.MAX_VALUE - 1)
  void whenTheInstanceThatQueriesIsKilledOneOtherTakesOver() {
    int before = database.queries();
    database.hold();
    CompletableFuture<String> doomed = shops.get(2).get("/books/50");
    await().atMost(BootJar.PATIENCE).until(() -> database.queries() == before + 1);
    List<CompletableFuture<String>> waiting =
        Stream.of(0, 0, 1, 1).map(shop -> shops.get(shop).get("/books/50")).toList();

    shops.get(2).kill();
    await().atMost(BootJar.PATIENCE).until(() -> database.queries() == before + 2);
    database.release();

    assertThat(waiting.stream().map(CompletableFuture::join)).containsOnly(book(50));
    assertThat(doomed).failsWithin(BootJar.PATIENCE);
    assertThat(database.queries() - before).isEqualTo(2);
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void onSigtermAnInstanceHandsOverItsEntriesBeforeJpaCloses() throws Exception {
    assertBooks(shops.subList(1, 2), 101, 140);
    int before = database.queries();

    shops.get(1).terminate();
    shops.get(1).awaitExit();

    assertBooks(shops.subList(0, 1), 101, 140);
    assertThat(database.queries()).isEqualTo(before);
    assertThat(shops.get(1).log())
        .containsSubsequence(
            "Graceful shutdown complete",
            "Herdless has drained",
            "Closing JPA EntityManagerFactory");
  }

  private static void assertBooks(List<BootJar> asked, int first, int last) {
    Map<CompletableFuture<String>, String> answers = new HashMap<>();
    for (int id = first; id <= last; id++) {
      for (BootJar shop : asked) {
        answers.put(shop.get("/books/" + id), book(id));
      }
    }
    answers.forEach((answer, expected) -> assertThat(answer.join()).isEqualTo(expected));
  }

  private static List<String> askAll(String path) {
    return shops.stream().map(shop -> shop.get(path)).toList().stream()
        .map(CompletableFuture::join)
        .toList();
  }

  private static String book(int id) {
    return "200 {\"title\":\"Book %d\",\"author\":\"A%d\",\"topics\":[\"history\",\"travel\"]}"
        .formatted(id, id % 10);
  }
}
