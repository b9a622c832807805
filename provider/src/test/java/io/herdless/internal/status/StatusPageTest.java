package io.herdless.internal.status;

import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.ownerOf;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.herdless.CacheStatistics;
import io.herdless.PeerStatistics.State;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;

@Tag("long")
class StatusPageTest {
  private static final String SECRET = "a-secret-of-the-whole-fleet";
  private static final String HOSTILE = "\"'></option></select><img src=x><script>{}&lt;</script>";
  private static final int PHONE = 360;

  private static ChromeDriver browser;

  /** Not before all, so that each test is reported as skipped where there is no browser. */
  @BeforeEach
  void start() {
    if (browser == null) {
      browser = Browser.start();
    }
    Browser.resize(browser, 1200, 800);
  }

  @AfterAll
  static void quit() {
    if (browser != null) {
      browser.quit();
    }
  }

  @Test
  void anyNodeShowsTheWholeFleet() throws IOException {
    CountDownLatch release = new CountDownLatch(1);
    try (Callers callers = new Callers();
        TestFleet fleet =
            TestFleet.start(
                4, "secret=" + SECRET, "status.show-keys=true", "drain-timeout=0", "version=7")) {
      List<Cache<String, String>> caches =
          fleet.caches(
              new TestOrigin<>(
                  key -> {
                    if (key.equals("stuck")) {
                      release.await();
                    }
                    return key;
                  }));
      fleet.node(3).close();
      open(fleet.url(0), SECRET);
      for (Cache<String, String> cache : caches.subList(0, 3)) {
        TestFleet.keys(99).forEach(cache::get);
        IntStream.range(0, 20_000).forEach(i -> cache.get(HOSTILE));
      }
      var unused = callers.start(() -> caches.get(1).get("stuck"));
      await().until(() -> TestFleet.total(caches, CacheStatistics::loads) == 101);

      browser.navigate().refresh();

      assertThat(text(".sums [data-label='Origin loads'] small")).isEqualTo("101 in all");
      assertThat(text(".sums [data-label='Gets'] small")).isEqualTo("60,297 in all");
      assertThat(text(".sums [data-label='Times']")).contains("loads:", "remote gets:", "p99");
      assertThat(text("#traffic .trouble")).contains("did not answer", fleet.url(3));
      assertThat(text(".nodes .down")).contains(fleet.url(3), "Last answered at");
      assertThat(text(".nodes .up")).containsPattern("Release \\d.*, up for \\d+ s, version 7");
      assertThat(text("#hot li")).contains(HOSTILE, "of the gets of test");
      assertThat(text("#running")).contains("stuck", "so far");
      assertThat(script("return document.images.length + document.scripts.length")).isEqualTo(0L);
      Browser.resize(browser, 1200, 1150);
      Files.write(Path.of("target/status.png"), browser.getScreenshotAs(OutputType.BYTES));
      Browser.resize(browser, PHONE, 1400);
      Files.write(Path.of("target/status-phone.png"), browser.getScreenshotAs(OutputType.BYTES));
      assertFitsWidth();
      release.countDown();
    }
  }

  @Test
  void aPersonLogsInReadsThePageAndAsksWhoOwnsAKey() {
    try (TestFleet fleet = TestFleet.start(3, "secret=" + SECRET, "handover-window=0s")) {
      Cache<String, String> cache = fleet.caches(TestOrigin.plain()).get(0);
      Cache<Long, String> ids =
          fleet
              .caches("ids", readThrough(Long.class, String.class, new TestOrigin<>(key -> "")))
              .get(0);
      IntStream.range(0, 9).forEach(i -> cache.get(keyOwnedBy(fleet.url(0), cache)));
      cache.get(keyOwnedBy(fleet.url(1), cache));

      open(fleet.url(0), "wrong");
      assertThat(browser.getPageSource()).doesNotContain("Fleet");
      open(fleet.url(0), SECRET);

      assertThat(text(".legend")).contains("this node", "2 up");
      assertThat(text(".caches tbody:last-child"))
          .contains("80.0%", "of 64 MiB", "1 stored, 1 mirrored");
      assertThat(text(".caches tbody:last-child [data-label='Origin loads'] b")).isEqualTo("1");
      assertThat(script("return performance.getEntriesByType('resource').length")).isEqualTo(0L);

      assertThat(ask(0, "42")).isEqualTo("The Long key 42 belongs to " + ownerOf(42L, ids) + ".");
      assertThat(browser.getPageSource()).doesNotContain(SECRET, "value of");
    }
  }

  @Test
  void hostileNamesKeysAndErrorsStayTextAndFitAPhone() {
    try (TestFleet fleet = TestFleet.start(1, "version=" + HOSTILE)) {
      String name = HOSTILE + "  \n\u202e" + "w".repeat(200);
      TestOrigin<String, String> origin =
          new TestOrigin<>(
              key -> {
                throw new IllegalStateException(HOSTILE);
              });
      Cache<String, String> cache =
          fleet.caches(name, readThrough(String.class, String.class, origin)).get(0);
      assertThatThrownBy(() -> cache.get("key")).hasMessageContaining(HOSTILE);
      Browser.resize(browser, PHONE, 740);

      browser.get(fleet.url(0) + "/_herdless/status");

      assertThat(ask(0, HOSTILE)).contains(HOSTILE, "belongs to " + fleet.url(0));
      assertThat(browser.findElement(By.name("key")).getDomProperty("value")).isEqualTo(HOSTILE);
      assertThat(text(".caches tbody th"))
          .contains(HOSTILE + "  \\u000a\\u202e", "version " + HOSTILE);
      assertThat(text("#problems")).contains("IllegalStateException: " + HOSTILE);
      assertThat(browser.findElements(By.cssSelector("script, img"))).isEmpty();
      assertFitsWidth();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 16, 28, 1000})
  void theRingStaysReadable(int size, @TempDir Path directory) throws IOException {
    Survey survey = new Survey();
    List<Status.Node> nodes = IntStream.range(0, size).mapToObj(i -> node(i, size)).toList();
    Path page = directory.resolve("status.html");
    Files.writeString(
        page,
        StatusPage.of(
            new Status(Instant.EPOCH, "xxh3", 1, nodes, List.of(), List.of(), null),
            survey,
            url -> Optional.empty()));
    Browser.resize(browser, PHONE, 740);

    browser.get(page.toUri().toString());

    assertFitsWidth();
    Number arc = (Number) script("return document.querySelector('path.self').getTotalLength()");
    assertThat(arc.doubleValue() / (2 * Math.PI * 88)).isCloseTo(1.0 / size, within(0.004));
    assertThat(
            script(
                """
                const boxes = [...document.querySelectorAll('svg text')].filter(t => t.textContent)
                    .map(t => t.getBoundingClientRect());
                const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 3
                    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
                return boxes.filter(a => boxes.some(b => a !== b && overlap(a, b))).length"""))
        .as("labels that overlap")
        .isEqualTo(0L);
    if (size > 1) {
      assertThat(text(".nodes .down")).contains("refused");
      assertThat(browser.findElements(By.cssSelector("circle"))).hasSize(size > 28 ? 2 : 0);
    }
  }

  /** The first is this node, and the one before the last is down. */
  private static Status.Node node(int index, int size) {
    boolean down = index == size - 2;
    return new Status.Node(
        "http://node-" + index + ".herdless.default.svc.cluster.local:7001",
        index == 0,
        1.0 / size,
        down ? State.DOWN : State.UP,
        true,
        1_000_000,
        0.001,
        down ? "refused" : null,
        null);
  }

  private static void open(String node, String password) {
    browser.get(node.replace("//", "//anyone:" + password + "@") + "/_herdless/status");
  }

  private static String ask(int option, String key) {
    browser.findElements(By.tagName("option")).get(option).click();
    browser.findElement(By.name("key")).sendKeys(key);
    browser.findElement(By.tagName("button")).click();
    await().until(() -> !browser.findElements(By.id("answer")).isEmpty());
    return text("#answer");
  }

  private static void assertFitsWidth() {
    assertThat((Long) script("return document.documentElement.scrollWidth"))
        .isLessThanOrEqualTo(PHONE);
  }

  private static String text(String selector) {
    return browser.findElement(By.cssSelector(selector)).getText();
  }

  private static Object script(String script) {
    return browser.executeScript(script);
  }
}
