package io.herdless.examples.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.herdless.launch.BootJar;
import io.herdless.launch.CountingDatabase;
import io.herdless.launch.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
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
  private static final Path JAR = Path.of(System.getProperty("shop.jar"));
  private static final String ABSENT = "404 ";

  private static CountingDatabase database;
  private static BootJar first;
  private static BootJar second;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    // Product n is "Product n", and costs n + list in price lists 1 and 2.
    database =
        new CountingDatabase(
            """
        RUNSCRIPT FROM 'classpath:schema.sql';
        INSERT INTO product SELECT x, 'Product ' || x FROM SYSTEM_RANGE(1, 200);
        INSERT INTO price SELECT sku, x, CAST(sku AS INT) + x FROM product, SYSTEM_RANGE(1, 2)
        """,
            "product",
            "price");
    List<String> peers = Ports.freeUrls(2);
    Files.write(directory.resolve("peers.txt"), peers);
    first = instance(directory, peers.get(0));
    second = instance(directory, peers.get(1));
    first.awaitLog("Started ShopApplication");
    second.awaitLog("Started ShopApplication");
  }

  @AfterAll
  static void stop() throws Exception {
    try (CountingDatabase unused = database;
        BootJar unusedFirst = first;
        BootJar unusedSecond = second) {}
  }

  @Test
  void theJarHoldsThisBootAndNoneOfTheLibrariesThatHerdlessBundles() throws IOException {
    try (ZipFile jar = new ZipFile(JAR.toFile())) {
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
    await().atMost(BootJar.PATIENCE).until(() -> database.queries() == before + 2);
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

  /** Loads queue for the one connection, so they need the pool to stay open. */
  private static BootJar instance(Path directory, String self) throws IOException {
    return new BootJar(
        JAR,
        directory,
        "--herdless.self=" + self,
        "--spring.datasource.url=" + database.url(),
        "--spring.datasource.hikari.maximum-pool-size=1");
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
      BootJar instance, Map<String, String> expected) {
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
