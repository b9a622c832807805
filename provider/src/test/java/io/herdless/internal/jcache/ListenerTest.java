package io.herdless.internal.jcache;

import static io.herdless.internal.jcache.Filling.fill;
import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCacheManager;
import io.herdless.HerdlessConfiguration;
import io.herdless.testing.Callers;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import javax.cache.Cache;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryEventFilter;
import javax.cache.event.EventType;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ListenerTest {
  private static final class Recorder implements CacheEntryCreatedListener<String, String> {
    final Queue<CacheEntryEvent<? extends String, ? extends String>> events =
        new ConcurrentLinkedQueue<>();

    @Override
    public void onCreated(Iterable<CacheEntryEvent<? extends String, ? extends String>> created) {
      created.forEach(events::add);
    }

    List<String> heard() {
      return events.stream().<String>map(CacheEntryEvent::getKey).toList();
    }
  }

  @AutoClose private final LogCapture log = new LogCapture();
  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final HerdlessCacheManager manager = TestFleet.manager();
  private final Cache<String, String> cache = TestFleet.cache(manager, TestOrigin.plain());

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFilterAndItsListenerFireOnceOnTheNodeThatLoaded(boolean synchronous) {
    try (TestFleet fleet = TestFleet.start(2)) {
      List<Cache<String, String>> caches = fleet.caches(TestOrigin.plain());
      List<Recorder> listeners = List.of(new Recorder(), new Recorder());
      List<Recorder> filters = List.of(new Recorder(), new Recorder());
      List<List<String>> owned =
          fleet.urls().stream().map(url -> keysOwnedBy(url, caches.get(0), 5)).toList();
      for (int i = 0; i < 2; i++) {
        Recorder filter = filters.get(i);
        String unwanted = owned.get(i).get(0);
        caches
            .get(i)
            .registerCacheEntryListener(
                listening(
                    listeners.get(i),
                    event -> filter.events.add(event) && !event.getKey().equals(unwanted),
                    synchronous));
      }

      // The first to ask for each key is the node that does not own it.
      for (int i = 0; i < 2; i++) {
        List<String> keys = owned.get(i);
        for (Cache<String, String> asker : List.of(caches.get(1 - i), caches.get(i))) {
          asker.get(keys.get(0));
          asker.get(keys.get(1));
          asker.getAll(Set.of(keys.get(2)));
          fill(asker, List.of(keys.get(3)), true);
        }
      }
      // Events come in order, so nothing can still be on its way after these.
      owned.forEach(
          keys -> caches.get(0).invoke(keys.get(4), (entry, arguments) -> entry.exists()));

      for (int i = 0; i < 2; i++) {
        Recorder listener = listeners.get(i);
        List<String> keys = owned.get(i);
        if (!synchronous) {
          await().until(() -> listener.heard().contains(keys.get(4)));
        }
        assertThat(filters.get(i).heard()).isEqualTo(keys);
        assertThat(listener.heard()).isEqualTo(keys.subList(1, 5));
        assertThat((Object) listener.events.element().getSource()).isSameAs(caches.get(i));
      }
    }
  }

  @Test
  void anEventHoldsTheEntryAndNoOldValue() {
    Recorder listener = new Recorder();
    cache.registerCacheEntryListener(listening(listener, event -> true, true));

    cache.get("key");

    CacheEntryEvent<? extends String, ? extends String> event = listener.events.element();
    assertThat(event.getEventType()).isEqualTo(EventType.CREATED);
    assertThat(event.getValue()).isEqualTo(valueFor("key"));
    assertThat(event.isOldValueAvailable()).isFalse();
    assertThat(event.getOldValue()).isNull();
  }

  @Test
  void anAbsentKeyIsNoEventEvenIfItIsRemembered() {
    Recorder listener = new Recorder();
    Cache<String, String> empty =
        manager.createCache(
            "empty",
            new HerdlessConfiguration<>(
                    readThrough(String.class, String.class, new TestOrigin<>(key -> null)))
                .setRememberAbsent(true)
                .addCacheEntryListenerConfiguration(listening(listener, event -> true, true)));

    assertThat(empty.get("key")).isNull();
    assertThat(empty.containsKey("key")).isFalse();
    assertThat(listener.events).isEmpty();
  }

  @Test
  void aSynchronousListenerHoldsUpOnlyTheCallersOfItsKey() {
    CompletableFuture<String> thread = new CompletableFuture<>();
    CompletableFuture<Void> release = new CompletableFuture<>();
    cache.registerCacheEntryListener(
        listening(
            events -> {
              thread.complete(Thread.currentThread().getName());
              result(release);
            },
            event -> event.getKey().equals("slow"),
            true));

    Future<String> slow = callers.start(() -> cache.get("slow"));

    assertThat(result(thread)).startsWith("herdless-worker-");
    assertThat(cache.get("other")).isEqualTo(valueFor("other"));
    assertThat(slow).isNotDone();
    release.complete(null);
    assertThat(result(slow)).isEqualTo(valueFor("slow"));
  }

  @Test
  void anAsynchronousListenerHoldsUpNoOneAndHearsInOrder() {
    CompletableFuture<Void> release = new CompletableFuture<>();
    Recorder listener = new Recorder();
    cache.registerCacheEntryListener(listening(listener, event -> result(release) == null, false));

    keys(50).forEach(cache::get);
    assertThat(listener.events).isEmpty();
    release.complete(null);

    await().untilAsserted(() -> assertThat(listener.heard()).isEqualTo(keys(50)));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aListenerThatThrowsIsLoggedAndFailsNoGetAndNoOtherListener(boolean synchronous) {
    Recorder other = new Recorder();
    cache.registerCacheEntryListener(listening(other, event -> true, true));
    cache.registerCacheEntryListener(
        listening(
            events -> {
              throw new AssertionError("broken");
            },
            event -> true,
            synchronous));

    assertThat(cache.get("key")).isEqualTo(valueFor("key"));
    assertThat(other.heard()).containsExactly("key");
    await()
        .untilAsserted(() -> assertThat(log.warnings()).anyMatch(line -> line.contains("broken")));
  }

  @Test
  void aDeregisteredListenerHearsNoMore() {
    Recorder listener = new Recorder();
    MutableCacheEntryListenerConfiguration<String, String> registration =
        listening(listener, event -> true, true);

    cache.registerCacheEntryListener(registration);
    cache.get("before");
    cache.deregisterCacheEntryListener(registration);
    cache.get("after");

    assertThat(listener.heard()).containsExactly("before");
  }

  private static MutableCacheEntryListenerConfiguration<String, String> listening(
      CacheEntryCreatedListener<String, String> listener,
      CacheEntryEventFilter<String, String> filter,
      boolean synchronous) {
    return new MutableCacheEntryListenerConfiguration<>(
        () -> listener, () -> filter, /* isOldValueRequired= */ false, synchronous);
  }
}
