package io.herdless.fleet;

import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.CacheStatistics;
import io.herdless.testing.LogCapture;
import io.herdless.testing.RawHttp;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Base64;
import java.util.List;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SecretTest {
  private static final String OLD = "old-s3cr3t";
  private static final String NEW = "new-s3cr3t";

  @AutoClose private final LogCapture log = new LogCapture();
  private final TestOrigin<String, String> origin = TestOrigin.plain();

  @AfterEach
  void noSecretWasLogged() {
    assertThat(log.lines()).noneMatch(line -> line.contains("s3cr3t"));
  }

  @Test
  void aStrangerIsRefusedBeforeItsRequestIsRead() throws IOException {
    try (TestFleet fleet = TestFleet.start(1, "secret=" + OLD)) {
      byte[] garbage = {-1, -1, -1};

      for (String offered :
          List.of(
              "",
              "Bearer",
              "Bearer " + NEW,
              "Bearer " + OLD + "x",
              "Bearer old",
              OLD,
              "Basic !!",
              "Basic " + base64(OLD),
              "Basic " + base64(OLD + ":"))) {
        assertThat(
                RawHttp.exchange(
                    fleet.url(0), RawHttp.post("v1/get", garbage, "Authorization: " + offered)))
            .startsWith("HTTP/1.1 401")
            .doesNotContain("s3cr3t");
      }
      for (String route :
          List.of("v1/ring", "status", "v1/leave", "nowhere", "health/../v1/ring")) {
        assertThat(RawHttp.exchange(fleet.url(0), RawHttp.get(route))).startsWith("HTTP/1.1 401");
      }
      for (String offered :
          List.of("Bearer " + OLD, "bearer " + OLD, "Basic " + base64("anyone:" + OLD))) {
        assertThat(
                RawHttp.exchange(
                    fleet.url(0), RawHttp.post("v1/get", garbage, "Authorization: " + offered)))
            .startsWith("HTTP/1.1 400");
      }
      assertThat(RawHttp.exchange(fleet.url(0), RawHttp.get("health")))
          .startsWith("HTTP/1.1 200")
          .endsWith("\r\n\r\nok\n");
    }
  }

  @Test
  void aWrongSecretIsLoggedAsThatOnBothSides() {
    try (TestFleet fleet = TestFleet.plan(2)) {
      fleet.startNode(0, "secret=" + OLD);
      fleet.startNode(1, "secret=" + NEW);
      List<Cache<String, String>> caches = fleet.caches(origin);
      String key = keyOwnedBy(fleet.url(1), caches.get(0));

      assertThat(caches.get(0).get(key)).isEqualTo(valueFor(key));

      assertThat(statistics(caches.get(1)).requestsServed()).isZero();
      assertThat(fleet.peer(0, 1).lastError().orElseThrow())
          .contains("refused this node's secret")
          .doesNotContain("s3cr3t");
      assertThat(log.warnings())
          .anyMatch(line -> line.contains("from 127.0.0.1: its secret is wrong"))
          .anyMatch(line -> line.contains("refused this node's secret"));
    }
  }

  @Test
  void aSecretFileIsRotatedUnderARunningFleetWithNoRequestRefused(@TempDir Path folder)
      throws IOException {
    List<Path> files = List.of(save(folder.resolve("a"), OLD), save(folder.resolve("b"), OLD));
    try (TestFleet fleet = TestFleet.plan(2, "refresh-interval=20ms")) {
      IntStream.range(0, 2).forEach(i -> fleet.startNode(i, "secret-file=" + files.get(i)));
      List<Cache<String, String>> caches = fleet.caches(origin);
      int read = 0;

      // A marker that is accepted shows that the node has read its file.
      for (String secrets : List.of(OLD + "," + NEW, NEW + "," + OLD, NEW)) {
        for (int i = 0; i < 2; i++) {
          String marker = "marker-" + read;
          String url = fleet.url(i);
          save(files.get(i), secrets + "," + marker);
          await().until(() -> accepts(url, marker));
          read += 20;
          List<String> keys = keys(read);
          caches.forEach(cache -> keys.forEach(cache::get));
        }
      }

      assertThat(origin.loads()).isEqualTo(read);
      assertThat(total(caches, CacheStatistics::peerErrors)).isZero();
      assertThat(accepts(fleet.url(0), OLD)).isFalse();
    }
  }

  @Test
  void anEmptiedSecretFileDoesNotOpenTheNode(@TempDir Path folder) throws IOException {
    Path file = save(folder.resolve("secret"), OLD);
    try (TestFleet fleet = TestFleet.start(1, "refresh-interval=20ms", "secret-file=" + file)) {
      save(file, "");

      await()
          .until(
              () ->
                  log.warnings().stream()
                      .anyMatch(line -> line.contains("The secrets stay as they were")));
      assertThat(accepts(fleet.url(0), "")).isFalse();
      assertThat(accepts(fleet.url(0), OLD)).isTrue();
    }
  }

  private static boolean accepts(String url, String secret) throws IOException {
    return RawHttp.exchange(url, RawHttp.get("v1/ring", "Authorization: Bearer " + secret))
        .startsWith("HTTP/1.1 200");
  }

  private static Path save(Path file, String text) throws IOException {
    return Files.move(
        Files.writeString(file.resolveSibling("draft"), text),
        file,
        StandardCopyOption.ATOMIC_MOVE);
  }

  private static String base64(String text) {
    return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
  }
}
