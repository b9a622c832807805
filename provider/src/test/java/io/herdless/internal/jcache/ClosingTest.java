package io.herdless.internal.jcache;

import static io.herdless.testing.Callers.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.Codec;
import io.herdless.EvictionListener;
import io.herdless.HerdlessCacheManager;
import io.herdless.HerdlessConfiguration;
import io.herdless.testing.Callers;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.Closeable;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.Factory;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryEventFilter;
import javax.cache.integration.CacheLoader;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The closing of what a cache made from the application's factories. */
class ClosingTest {
  /** Can play any role in a cache, and counts its closes. */
  private static class Part
      implements CacheLoader<String, String>,
          CacheEntryCreatedListener<String, String>,
          CacheEntryEventFilter<String, String>,
          Codec<String>,
          EvictionListener<String, String>,
          Closeable {
    final AtomicInteger closes = new AtomicInteger();

    @Override
    public String load(String key) {
      return key;
    }

    @Override
    public Map<String, String> loadAll(Iterable<? extends String> keys) {
      return Map.of();
    }

    @Override
    public void onCreated(Iterable<CacheEntryEvent<? extends String, ? extends String>> events) {}

    @Override
    public boolean evaluate(CacheEntryEvent<? extends String, ? extends String> event) {
      return true;
    }

    @Override
    public byte[] encode(String text) {
      return text.getBytes(StandardCharsets.UTF_8);
    }

    @Override
    public String decode(byte[] bytes) {
      return new String(bytes, StandardCharsets.UTF_8);
    }

    @Override
    public void onEviction(String key, String value) {}

    @Override
    public void close() throws IOException {
      closes.incrementAndGet();
    }
  }

  @AutoClose private final LogCapture log = new LogCapture();
  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final HerdlessCacheManager manager = TestFleet.manager();
  private final List<Part> parts = new CopyOnWriteArrayList<>();

  @ParameterizedTest
  @ValueSource(strings = {"cache", "destroy", "manager", "provider"})
  void eachPartIsClosedOnceHoweverTheCacheEnds(String way) {
    Cache<String, String> cache = manager.createCache("test", madeOf(this::newPart));
    assertThat(cache.get("key")).isEqualTo("key");
    assertThat(closes()).containsExactly(0, 0, 0, 0, 0, 0);

    switch (way) {
      case "cache" -> cache.close();
      case "destroy" -> manager.destroyCache("test");
      case "manager" -> manager.close();
      default -> manager.getCachingProvider().close();
    }
    assertThat(closes()).containsOnly(1);

    cache.close();
    manager.close();
    assertThat(closes()).containsOnly(1);
  }

  @Test
  void anObjectInEveryRoleIsClosedOnceWhenTheLastEnds() {
    Part part = newPart();
    Cache<String, String> cache = manager.createCache("test", madeOf(() -> part));
    MutableCacheEntryListenerConfiguration<String, String> second = listening(() -> part);
    second.setSynchronous(false);

    cache.registerCacheEntryListener(second);
    cache.deregisterCacheEntryListener(second);
    assertThat(part.closes).hasValue(0);

    cache.close();
    assertThat(part.closes).hasValue(1);
  }

  @Test
  void deregisteringClosesAListenerAndItsFilter() {
    Cache<String, String> cache = TestFleet.cache(manager, TestOrigin.plain());
    MutableCacheEntryListenerConfiguration<String, String> listener = listening(this::newPart);
    cache.registerCacheEntryListener(listener);

    cache.deregisterCacheEntryListener(listener);
    assertThat(closes()).containsExactly(1, 1);
    cache.close();
    assertThat(closes()).containsExactly(1, 1);
  }

  @Test
  void aListenerIsClosedEvenIfItsConfigurationChangedMeanwhile() {
    Cache<String, String> cache = TestFleet.cache(manager, TestOrigin.plain());
    MutableCacheEntryListenerConfiguration<String, String> listener = listening(this::newPart);
    cache.registerCacheEntryListener(listener);

    listener.setOldValueRequired(true);
    cache.close();

    assertThat(closes()).containsExactly(1, 1);
  }

  @Test
  void aCacheThatCannotBeCreatedClosesWhatItHadMade() {
    HerdlessConfiguration<String, String> configuration =
        madeOf(this::newPart).setCacheLoaderFactory(() -> null);

    assertThatThrownBy(() -> manager.createCache("test", configuration))
        .isInstanceOf(CacheException.class)
        .hasMessage("The loader factory of cache 'test' returned null");
    assertThat(closes()).containsExactly(1, 1, 1, 1, 1);
    assertThat(manager.getCacheNames()).isEmpty();
  }

  @Test
  void aCloseThatThrowsIsLoggedAndStopsNoOther() {
    Factory<Part> failing =
        () ->
            keep(
                new Part() {
                  @Override
                  public void close() throws IOException {
                    super.close();
                    throw new IOException("stuck");
                  }
                });

    manager.createCache("test", madeOf(failing)).close();

    assertThat(closes()).containsExactly(1, 1, 1, 1, 1, 1);
    assertThat(log.warnings()).filteredOn(line -> line.contains("stuck")).hasSize(6);
  }

  @Test
  void aLoaderIsClosedOnlyAfterItsInterruptedCallHasEnded() {
    CompletableFuture<Void> loading = new CompletableFuture<>();
    Thread closer = Thread.currentThread();
    CompletableFuture<Integer> closesAtTheEnd = new CompletableFuture<>();
    Part loader =
        new Part() {
          @Override
          public String load(String key) {
            loading.complete(null);
            try {
              new CountDownLatch(1).await();
            } catch (InterruptedException e) {
              while (closes.get() == 0 && closer.getState() != Thread.State.TIMED_WAITING) {
                Thread.onSpinWait();
              }
            }
            closesAtTheEnd.complete(closes.get());
            return key;
          }
        };
    Cache<String, String> cache = manager.createCache("test", loadingWith(loader));
    Future<String> get = callers.start(() -> cache.get("key"));
    loading.join();

    cache.close();

    assertThat(closesAtTheEnd.join()).isZero();
    assertThat(loader.closes).hasValue(1);
    assertThatThrownBy(() -> result(get)).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void aLoaderThatIgnoresItsInterruptIsClosedAllTheSame() {
    CompletableFuture<Void> loading = new CompletableFuture<>();
    CompletableFuture<String> freed = new CompletableFuture<>();
    Part loader =
        new Part() {
          @Override
          public String load(String key) {
            loading.complete(null);
            return freed.join();
          }

          @Override
          public void close() {
            freed.complete("late");
          }
        };
    Cache<String, String> cache = manager.createCache("test", loadingWith(loader));
    Future<String> get = callers.start(() -> cache.get("key"));
    result(loading);

    cache.close();

    assertThat(freed).isDone();
    assertThatThrownBy(() -> result(get)).isInstanceOf(IllegalStateException.class);
  }

  private Part newPart() {
    return keep(new Part());
  }

  private Part keep(Part part) {
    parts.add(part);
    return part;
  }

  private List<Integer> closes() {
    return parts.stream().map(part -> part.closes.get()).toList();
  }

  private static HerdlessConfiguration<String, String> loadingWith(Part loader) {
    return new HerdlessConfiguration<String, String>()
        .setReadThrough(true)
        .setCacheLoaderFactory(() -> loader);
  }

  private static HerdlessConfiguration<String, String> madeOf(Factory<Part> factory) {
    return new HerdlessConfiguration<String, String>()
        .setTypes(String.class, String.class)
        .setReadThrough(true)
        .setCacheLoaderFactory(factory)
        .setKeyCodecFactory(factory)
        .setValueCodecFactory(factory)
        .setEvictionListenerFactory(factory)
        .addCacheEntryListenerConfiguration(listening(factory));
  }

  private static MutableCacheEntryListenerConfiguration<String, String> listening(
      Factory<Part> factory) {
    return new MutableCacheEntryListenerConfiguration<>(
        factory, factory, /* isOldValueRequired= */ false, /* isSynchronous= */ true);
  }
}
