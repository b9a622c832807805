package io.herdless.fleet;

import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCache;
import io.herdless.launch.Ports;
import io.herdless.testing.Callers;
import io.herdless.testing.Relay;
import io.herdless.testing.TestAuthority;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The second node is behind a relay, which counts the first one's connections to it. */
class LineTest {
  enum Way {
    LINE,
    TLS_LINE,
    HTTP
  }

  @TempDir private Path folder;
  @AutoClose private final Relay relay = new Relay();
  @AutoClose private final Callers callers = new Callers();

  LineTest() throws IOException {}

  @ParameterizedTest
  @EnumSource(names = {"LINE", "TLS_LINE"})
  void aTrickleOfSlowLoadsTakesNoConnectionEach(Way way) {
    CountDownLatch release = new CountDownLatch(1);
    try (TestFleet fleet = start(way)) {
      List<Cache<String, String>> caches = fleet.caches(TestOrigin.waitingFor(release));
      HerdlessCache<String, String> cache = (HerdlessCache<String, String>) caches.get(0);
      List<String> keys = TestFleet.keysOwnedBy(fleet.url(1), cache, 300);
      List<CompletableFuture<String>> gets = new ArrayList<>();
      for (String key : keys) {
        gets.add(cache.getAsync(key));
        await()
            .pollInterval(Duration.ofMillis(1))
            .until(() -> statistics(caches.get(1)).requestsServed() >= gets.size());
      }

      assertThat(relay.openConnections()).isLessThan(keys.size() / 3);
      release.countDown();
      assertThat(gets.stream().map(Callers::result))
          .isEqualTo(keys.stream().map(TestOrigin::valueFor).toList());
    }
  }

  @ParameterizedTest
  @EnumSource
  void valuesOfEverySizeArriveWholeAmongEachOther(Way way) {
    int[] edges = {0, 1, 65_535, 65_536, 262_143, 262_144, 262_145, 524_288, 1_000_000};
    TestOrigin<String, byte[]> origin = new TestOrigin<>(key -> valueOf(key, edges));
    try (TestFleet fleet = start(way)) {
      Cache<String, byte[]> cache =
          fleet.caches("test", TestFleet.readThrough(String.class, byte[].class, origin)).get(0);
      List<String> keys = TestFleet.keysOwnedBy(fleet.url(1), cache, 60);
      AtomicInteger seeds = new AtomicInteger();

      Callers.results(
          callers.start(
              6,
              () -> {
                Random random = new Random(seeds.incrementAndGet());
                for (int i = 0; i < 30; i++) {
                  int from = random.nextInt(keys.size() - 4);
                  String key = keys.get(from);
                  Map<String, byte[]> found =
                      i % 5 == 0
                          ? cache.getAll(Set.copyOf(keys.subList(from, from + 4)))
                          : Map.of(key, cache.get(key));
                  assertThat(found).hasSize(i % 5 == 0 ? 4 : 1);
                  found.forEach(
                      (each, value) ->
                          assertThat(Arrays.mismatch(value, valueOf(each, edges)))
                              .as(each)
                              .isEqualTo(-1));
                }
                return true;
              }));

      assertThat(origin.loaded()).doesNotHaveDuplicates();
      assertThat(statistics(cache).peerErrors()).isZero();
    }
  }

  private static byte[] valueOf(String key, int[] lengths) {
    SplittableRandom random = new SplittableRandom(key.hashCode());
    byte[] value =
        new byte
            [random.nextBoolean()
                ? lengths[random.nextInt(lengths.length)]
                : random.nextInt(20_000)];
    random.nextBytes(value);
    return value;
  }

  private TestFleet start(Way way) {
    if (way == Way.HTTP) {
      relay.refuseLines();
    }
    List<String> properties =
        new ArrayList<>(List.of("handover-window=0", "hot-fraction=0", "load-timeout=10m"));

    String scheme = way == Way.TLS_LINE ? "https:" : "http:";
    if (way == Way.TLS_LINE) {
      TestAuthority authority = new TestAuthority(folder);
      properties.addAll(authority.properties("127.0.0.1", authority));
      properties.add("tls.client-auth=true");
    }
    TestFleet fleet =
        TestFleet.plan(
            Stream.of(Ports.freeUrl(), relay.url())
                .map(url -> url.replace("http:", scheme))
                .toList(),
            properties.toArray(String[]::new));
    fleet.startNode(1, relay.bind());
    fleet.startNode(0);
    return fleet;
  }
}
