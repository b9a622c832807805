package io.herdless.examples.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.herdless.launch.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two processes and one database. Only the properties file inside the jar tells them of peers.txt,
 * so they share nothing unless its jar: URI is read.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
final class TwoInstancesIT {
  private static final String ABSENT = "404 ";

  private static Database database;
  private static Instance first;
  private static Instance second;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    database = new Database();
    List<Integer> ports = Stream.generate(Ports::free).limit(4).toList();
    List<String> peers =
        List.of("http://127.0.0.1:" + ports.get(2), "http://127.0.0.1:" + ports.get(3));
    Files.write(directory.resolve("peers.txt"), peers);
    first = new Instance(directory, ports.get(0), peers.get(0), database);
    second = new Instance(directory, ports.get(1), peers.get(1), database);
    first.awaitLog("Started ShopApplication");
    second.awaitLog("Started ShopApplication");
  }

  @AfterAll
  static void stop() throws Exception {
    try (Database unused = database;
        Instance unusedFirst = first;
        Instance unusedSecond = second) {}
  }

  @Test
  void theJarHoldsThisBootAndNoneOfTheLibrariesThatHerdlessBundles() throws IOException {
    try (ZipFile jar = new ZipFile(Instance.JAR.toFile())) {
      assertThat(jar.stream().map(ZipEntry::getName))
          .contains("BOOT-INF/lib/spring-boot-" + System.getProperty("shop.boot") + ".jar")
          .noneMatch(name -> name.matches("BOOT-INF/lib/(netty|okhttp|okio|kotlin|hash4j).*"));
    }
  }

  @Test
  void plainCacheableQueriesOnceForEachKey() {
    assertOneQueryForEach(products(1, 30));
  }

  @Test
  void syncCacheableQueriesOnceForEachPairOfArguments() {
    Map<String, String> prices = new LinkedHashMap<>();
    for (int sku = 1; sku <= 15; sku++) {
      for (int list = 1; list <= 2; list++) {
        prices.put("/products/" + sku + "/prices/" + list, "200 " + (sku + list) + ".00");
      }
    }
    assertOneQueryForEach(prices);
  }

  @Test
  void anAbsentValueIsQueriedOnceInEitherForm() {
    Map<String, String> absent = new LinkedHashMap<>();
    for (int i = 1; i <= 15; i++) {
      absent.put("/products/unknown-" + i, ABSENT);
      absent.put("/products/" + i + "/prices/3", ABSENT);
    }
    assertOneQueryForEach(absent);
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void onSigtermAnInstanceHandsOverItsEntriesAndEndsItsLoads() throws Exception {
    Map<String, String> warm = products(101, 140);
    // Asked of the first alone, so that the second has no copy of what the first owns.
    assertAnswers(ask(first, warm), warm);
    int before = database.queries();

    Map<String, String> cold = products(141, 180);
    database.hold();
    List<CompletableFuture<String>> waiting = ask(second, cold);
    // Each instance has one connection, so a second query means that both are loading.
    await().atMost(Instance.PATIENCE).until(() -> database.queries() == before + 2);
    first.terminate();
    second.awaitLog("is leaving");
    database.release();

    assertAnswers(waiting, cold);
    // Had the DataSource closed first, the second would have covered for the first, and said so.
    assertThat(second.log()).doesNotContain("its load failed");
    first.awaitExit();
    assertAnswers(ask(second, warm), warm);
    assertThat(database.queries() - before).isEqualTo(cold.size());
  }

  /** Asks both instances at once, and then both again. */
  private static void assertOneQueryForEach(Map<String, String> expected) {
    int before = database.queries();
    for (int round = 0; round < 2; round++) {
      List<CompletableFuture<String>> ofFirst = ask(first, expected);
      List<CompletableFuture<String>> ofSecond = ask(second, expected);
      assertAnswers(ofFirst, expected);
      assertAnswers(ofSecond, expected);
    }
    assertThat(database.queries() - before).isEqualTo(expected.size());
  }

  private static List<CompletableFuture<String>> ask(
      Instance instance, Map<String, String> expected) {
    return expected.keySet().stream().map(instance::get).toList();
  }

  private static void assertAnswers(
      List<CompletableFuture<String>> answers, Map<String, String> expected) {
    assertThat(answers.stream().map(CompletableFuture::join))
        .containsExactlyElementsOf(expected.values());
  }

  private static Map<String, String> products(int from, int to) {
    Map<String, String> products = new LinkedHashMap<>();
    for (int sku = from; sku <= to; sku++) {
      products.put(
          "/products/" + sku, "200 {\"sku\":\"%d\",\"name\":\"Product %d\"}".formatted(sku, sku));
    }
    return products;
  }
}
