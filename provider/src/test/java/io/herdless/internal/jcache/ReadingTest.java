package io.herdless.internal.jcache;

import static io.herdless.internal.jcache.Filling.fill;
import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestFleet.total;
import static io.herdless.testing.TestOrigin.valueFor;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.integration.CacheLoaderException;
import javax.cache.integration.CompletionListenerFuture;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.EntryProcessorResult;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Reads of a filled cache, among them all that the TCK checks only after a {@code put}. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ReadingTest {
  @AutoClose private final TestFleet fleet = TestFleet.start(3);

  @AfterEach
  void destroyCaches() {
    IntStream.range(0, 3).forEach(i -> fleet.node(i).destroyCache("test"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void containsKeyAsksTheOwnerAndNeverLoads(boolean readsThrough) {
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = caches(origin, readsThrough);
    String key = keyOwnedBy(fleet.url(1), caches.get(0));

    assertThat(caches).noneMatch(cache -> cache.containsKey(key));
    assertThat(origin.loaded()).isEmpty();

    fill(caches.get(1), List.of(key));
    long served = statistics(caches.get(1)).requestsServed();

    assertThat(caches).allMatch(cache -> cache.containsKey(key));
    assertThat(statistics(caches.get(1)).requestsServed()).isEqualTo(served + 2);
    assertThat(total(caches, counts -> counts.gets() + counts.mirror().entries())).isZero();
    assertThat(origin.loaded()).containsExactly(key);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void everyNodeFindsWhatLoadAllBroughtToAnyAndLoadsItNoMore(boolean readsThrough) {
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = caches(origin, readsThrough);
    List<String> keys = oneKeyOfEachNode(caches);
    fill(caches.get(0), keys);

    for (Cache<String, String> cache : caches) {
      keys.forEach(key -> assertThat(cache.get(key)).isEqualTo(valueFor(key)));
    }
    assertThat(origin.loaded()).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void withoutReadThroughNoReadLoads() {
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = caches(origin, false);
    fill(caches.get(0), List.of("held", "not asked for"));

    for (Cache<String, String> cache : caches) {
      assertThat(cache.get("missing")).isNull();
      assertThat(cache.getAll(Set.of("held", "missing")))
          .containsExactly(entry("held", valueFor("held")));
      assertThat(exists(cache, "held")).isTrue();
      assertThat(exists(cache, "missing")).isFalse();
    }
    assertThat(origin.loaded()).containsExactlyInAnyOrder("held", "not asked for");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void loadAllAskedToReplaceKeepsWhatIsHeldAndLoadsTheRest(boolean readsThrough) {
    AtomicInteger revision = new AtomicInteger(1);
    TestOrigin<String, String> origin = new TestOrigin<>(key -> "revision " + revision);
    List<Cache<String, String>> caches = caches(origin, readsThrough);
    List<String> held = oneKeyOfEachNode(caches);
    fill(caches.get(0), held);
    revision.set(2);

    fill(caches.get(1), Stream.concat(held.stream(), Stream.of("new")).toList(), true);

    assertThat(caches.get(2).getAll(Set.copyOf(held)).values())
        .containsExactly("revision 1", "revision 1", "revision 1");
    assertThat(caches.get(2).get("new")).isEqualTo("revision 2");
    assertThat(origin.loaded()).hasSize(4).doesNotHaveDuplicates();
  }

  @Test
  void loadAllReturnsBeforeItsLoadsEndAndReportsAFailure() {
    CountDownLatch release = new CountDownLatch(1);
    TestOrigin<String, String> origin =
        new TestOrigin<>(
            key -> {
              release.await();
              throw new IllegalStateException("no database");
            });
    CompletionListenerFuture done = new CompletionListenerFuture();

    caches(origin, false).get(0).loadAll(Set.of("key"), false, done);
    assertThat(done.isDone()).isFalse();
    release.countDown();

    assertThatThrownBy(() -> result(done))
        .isInstanceOf(CacheLoaderException.class)
        .hasMessageContainingAll("'key'", "no database");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theIteratorCoversThisNodesStoreAndLoadsNothing(boolean readsThrough) {
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = caches(origin, readsThrough);
    List<String> keys = oneKeyOfEachNode(caches);
    fill(caches.get(0), keys);
    assertThat(statistics(caches.get(0)).mirror().entries()).isEqualTo(2);

    for (int i = 0; i < 3; i++) {
      Iterator<Cache.Entry<String, String>> entries = caches.get(i).iterator();
      Cache.Entry<String, String> only = entries.next();
      assertThat(only.getKey()).isEqualTo(keys.get(i));
      assertThat(only.getValue()).isEqualTo(valueFor(keys.get(i)));
      assertThat((Object) only.unwrap(Cache.Entry.class)).isSameAs(only);
      assertThatThrownBy(() -> only.unwrap(String.class))
          .isInstanceOf(IllegalArgumentException.class);
      assertThatThrownBy(entries::next).isInstanceOf(NoSuchElementException.class);
    }
    assertThat(origin.loads()).isEqualTo(3);
  }

  @Test
  void anIteratorOfAClosedCacheThrowsRatherThanEndingEarly() {
    Cache<String, String> cache = caches(TestOrigin.plain(), true).get(0);
    fill(cache, keysOwnedBy(fleet.url(0), cache, 2));
    Iterator<Cache.Entry<String, String>> entries = cache.iterator();
    cache.close();

    assertThatThrownBy(entries::hasNext).isInstanceOf(IllegalStateException.class);
    assertThatThrownBy(entries::next).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void aProcessorRunsOnTheCallersThreadAndItsExistsLoadsOnTheOwner() {
    TestOrigin<String, String> origin = TestOrigin.plain();
    List<Cache<String, String>> caches = caches(origin, true);
    String key = keyOwnedBy(fleet.url(1), caches.get(0));

    Thread thread = caches.get(0).invoke(key, (entry, arguments) -> Thread.currentThread());
    assertThat(thread).isSameAs(Thread.currentThread());
    assertThat(origin.loaded()).isEmpty();

    assertThat(exists(caches.get(0), key)).isTrue();
    assertThat(statistics(caches.get(1)).loads()).isEqualTo(1);
    assertThat(origin.loaded()).containsExactly(key);
  }

  @Test
  void whatAProcessorThrowsIsWrappedAndLeavesTheEntry() {
    Cache<String, String> cache = caches(TestOrigin.plain(), false).get(0);
    fill(cache, List.of("key"));
    RuntimeException thrown = new IllegalArgumentException("broken");

    assertThatThrownBy(
            () ->
                cache.invoke(
                    "key",
                    (entry, arguments) -> {
                      throw thrown;
                    }))
        .isInstanceOf(EntryProcessorException.class)
        .cause()
        .isSameAs(thrown);
    assertThat(cache.get("key")).isEqualTo(valueFor("key"));
  }

  @Test
  void invokeAllGivesEachKeyItsResultOrItsFailureAndLeavesOutNulls() {
    TestOrigin<String, String> origin =
        new TestOrigin<>(
            key ->
                switch (key) {
                  case "good" -> "value";
                  case "absent" -> null;
                  default -> throw new IllegalStateException("no database");
                });

    Map<String, EntryProcessorResult<String>> results =
        caches(origin, true)
            .get(0)
            .invokeAll(
                Set.of("good", "absent", "bad"),
                (entry, arguments) -> entry.exists() ? entry.getValue() + arguments[0] : null,
                "!");

    assertThat(results).containsOnlyKeys("good", "bad");
    assertThat(results.get("good").get()).isEqualTo("value!");
    assertThatThrownBy(results.get("bad")::get)
        .isInstanceOf(EntryProcessorException.class)
        .hasCauseInstanceOf(CacheLoaderException.class);
  }

  private List<Cache<String, String>> caches(
      TestOrigin<String, String> origin, boolean readsThrough) {
    return fleet.caches(
        "test", readThrough(String.class, String.class, origin).setReadThrough(readsThrough));
  }

  private List<String> oneKeyOfEachNode(List<Cache<String, String>> caches) {
    return fleet.urls().stream().map(url -> keyOwnedBy(url, caches.get(0))).toList();
  }

  private static boolean exists(Cache<String, String> cache, String key) {
    return cache.invoke(key, (entry, arguments) -> entry.exists());
  }
}
