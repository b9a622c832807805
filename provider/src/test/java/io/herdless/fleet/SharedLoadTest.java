package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.CacheStatistics;
import io.herdless.testing.Callers;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Single gets on a healthy fleet. */
class SharedLoadTest {
  private static final int CALLERS_PER_NODE = 8;

  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final TestFleet fleet = TestFleet.start(3);
  private final CountDownLatch release = new CountDownLatch(1);

  @Test
  void eachKeyLoadsOnceOnItsOwner() {
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = fleet.caches(origin);

    caches.forEach(
        cache -> keys(300).forEach(key -> assertThat(cache.get(key)).isEqualTo(valueFor(key))));

    assertThat(origin.loaded()).containsExactlyElementsOf(keys(300));
    for (int i = 0; i < 3; i++) {
      String url = fleet.url(i);
      assertThat(caches.get(i))
          .isNotEmpty()
          .allMatch(entry -> TestFleet.ownerOf(entry.getKey(), caches.get(0)).equals(url));
    }
  }

  @Test
  void concurrentCallersShareOneLoad() {
    TestOrigin<String, String> origin = gated(() -> "shared");

    assertThat(results(herd(fleet.caches(origin)))).containsOnly("shared");
    assertThat(origin.loads()).isOne();
  }

  @Test
  void anAbsentKeyIsNullForAllCallersAndIsNotStored() {
    TestOrigin<String, String> origin = gated(() -> null);
    List<Cache<String, String>> caches = fleet.caches(origin);

    assertThat(results(herd(caches))).containsOnlyNulls();
    assertThat(origin.loads()).isOne();
    assertThat(total(caches, counts -> counts.store().entries() + counts.mirror().entries()))
        .isZero();
    assertThat(caches.get(0).get("key")).isNull();
    assertThat(origin.loads()).isEqualTo(2);
  }

  @Test
  void aLoadersExceptionReachesAllCallersAndIsNotCached() {
    TestOrigin<String, String> origin =
        gated(
            () -> {
              throw new IllegalStateException("the database is away");
            });
    List<Cache<String, String>> caches = fleet.caches(origin);

    for (Future<String> call : herd(caches)) {
      assertThatThrownBy(() -> result(call))
          .isInstanceOf(CacheLoaderException.class)
          .hasMessageContainingAll(
              "cache 'test'", "key 'key'", "java.lang.IllegalStateException: the database is away");
    }
    assertThat(origin.loads()).isOne();
    assertThatThrownBy(() -> caches.get(0).get("key")).isInstanceOf(CacheLoaderException.class);
    assertThat(origin.loads()).isEqualTo(2);
  }

  @Test
  void anErrorInALoaderStrandsNoCaller() {
    TestOrigin<String, String> origin =
        gated(
            () -> {
              throw new StackOverflowError();
            });

    for (Future<String> call : herd(fleet.caches(origin))) {
      assertThatThrownBy(() -> result(call))
          .isInstanceOf(CacheLoaderException.class)
          .hasMessageEndingWith("java.lang.StackOverflowError");
    }
    assertThat(origin.loads()).isOne();
  }

  @Test
  void theOwnersCallerGetsTheOriginalAsTheCause() {
    RuntimeException original = new ArithmeticException("x".repeat(100_000));
    List<Cache<String, String>> caches =
        fleet.caches(
            new TestOrigin<>(
                key -> {
                  throw original;
                }));
    String key = keyOwnedBy(fleet.url(0), caches.get(0));

    assertThatThrownBy(() -> caches.get(0).get(key)).cause().isSameAs(original);
    assertThatThrownBy(() -> caches.get(1).get(key))
        .hasNoCause()
        .hasMessageContainingAll(fleet.url(0), "ArithmeticException: xxx");
  }

  @Test
  void aSlowKeyDelaysNoOtherOfTheSameOwner() {
    TestOrigin<String, String> origin = TestOrigin.waitingFor(release, "slow"::equals);
    List<Cache<String, String>> caches = fleet.caches(origin);
    String owner = TestFleet.ownerOf("slow", caches.get(0));
    Cache<String, String> other = caches.get((fleet.urls().indexOf(owner) + 1) % 3);
    Future<String> slow = callers.start(() -> other.get("slow"));
    await().until(() -> origin.loads() == 1);

    keysOwnedBy(owner, other, 50)
        .forEach(key -> assertThat(other.get(key)).isEqualTo(valueFor(key)));

    assertThat(slow).isNotDone();
    release.countDown();
    assertThat(result(slow)).isEqualTo(valueFor("slow"));
  }

  @Test
  void concurrentGetsOfDifferentKeysEachCallLoad() {
    TestOrigin<String, String> origin = gated(() -> "value");
    Cache<String, String> cache = fleet.caches(origin).get(0);

    List<Future<String>> calls =
        keysOwnedBy(fleet.url(1), cache, 40).stream()
            .map(key -> callers.start(() -> cache.get(key)))
            .toList();
    await().until(() -> origin.loads() == 40);
    release.countDown();

    assertThat(results(calls)).containsOnly("value");
    assertThat(origin.singleCalls()).isEqualTo(40);
    assertThat(origin.bulkCalls()).isZero();
  }

  @Test
  void aPeersValueIsThenServedFromTheMirror() {
    Cache<String, String> cache = fleet.caches(TestOrigin.plain()).get(0);
    String key = keyOwnedBy(fleet.url(1), cache);

    assertThat(cache.get(key)).isSameAs(cache.get(key));

    assertThat(statistics(cache).peerFetches()).isOne();
    assertThat(statistics(cache).mirrorHits()).isOne();
  }

  @Test
  void anyStringIsAKeyOnEveryNode() {
    String longest = "k".repeat(64 * 1024);
    List<String> keys =
        List.of(
            "",
            " ",
            "a b",
            "+",
            "a+b",
            "/",
            "a/b",
            "a//b",
            ".",
            "..",
            "../x",
            "%2F",
            "%",
            "?",
            "#",
            "\n",
            "\r\n",
            "\0",
            "a\0",
            "\ud83d\ude00",
            "\ud83d",
            "\ude00",
            "\ude00\ud83d",
            "\ufffd",
            longest);
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = fleet.caches(origin);

    caches.forEach(
        cache -> keys.forEach(key -> assertThat(cache.get(key)).isEqualTo(valueFor(key))));

    assertThat(origin.loaded()).containsExactlyElementsOf(keys);
    assertThatThrownBy(() -> caches.get(0).get(longest + "k"))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("the key has 65537 bytes, and herdless.max-key-bytes is 65536");
  }

  private TestOrigin<String, String> gated(Supplier<String> value) {
    return new TestOrigin<>(
        key -> {
          release.await();
          return value.get();
        });
  }

  /** Has callers on every node ask for one key, and lets its load end once all of them wait. */
  private List<Future<String>> herd(List<Cache<String, String>> caches) {
    List<Future<String>> calls = new ArrayList<>();
    caches.forEach(cache -> calls.addAll(callers.start(CALLERS_PER_NODE, () -> cache.get("key"))));
    await().until(() -> total(caches, CacheStatistics::loadsSaved) == calls.size() - 1);
    release.countDown();
    return calls;
  }
}
