package io.herdless.internal.jcache;

import static io.herdless.internal.jcache.Filling.fill;
import static io.herdless.testing.Callers.result;
import static io.herdless.testing.Callers.results;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCacheManager;
import io.herdless.PeerStatistics;
import io.herdless.launch.Ports;
import io.herdless.spi.HerdlessCachingProvider;
import io.herdless.testing.Callers;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.Factory;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.Duration;
import javax.cache.expiry.TouchedExpiryPolicy;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CompletionListenerFuture;
import javax.cache.spi.CachingProvider;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LifeCycleTest {
  private static final URI ONE = URI.create("test:one");
  private static final URI OTHER = URI.create("test:other");

  /** Runs, while its manager starts, what the starting thread has set. */
  public static final class Hooked implements Factory<CacheLoader<Object, Object>> {
    private static final long serialVersionUID = 1;

    @Override
    public CacheLoader<Object, Object> create() {
      DURING_START.get().run();
      return new TestOrigin<>(key -> key);
    }
  }

  private static final ThreadLocal<Runnable> DURING_START = new ThreadLocal<>();

  @AutoClose private final LogCapture log = new LogCapture();
  @AutoClose private final Callers callers = new Callers();
  @AutoClose private final CachingProvider provider = new HerdlessCachingProvider();
  private final int port = Ports.free();

  @Test
  void aManagerIsKnownAndClosedByItsUriAndClassLoader() {
    ClassLoader child = new ClassLoader(getClass().getClassLoader()) {};
    List<CacheManager> managers =
        List.of(
            provider.getCacheManager(ONE, null),
            provider.getCacheManager(ONE, child),
            provider.getCacheManager(OTHER, child),
            provider.getCacheManager(OTHER, null));
    assertThat(managers).doesNotHaveDuplicates();
    assertThat(provider.getCacheManager(ONE, child, listening())).isSameAs(managers.get(1));

    provider.close(ONE, null);
    assertThat(managers).map(CacheManager::isClosed).containsExactly(true, false, false, false);
    provider.close(child);
    assertThat(managers).map(CacheManager::isClosed).containsExactly(true, true, true, false);
    assertThat(provider.getCacheManager(ONE, child).isClosed()).isFalse();
  }

  @Test
  void aLoaderHasTheManagersClassLoaderAsItsContext() {
    ClassLoader child = new ClassLoader("child", getClass().getClassLoader()) {};
    TestOrigin<String, String> origin =
        new TestOrigin<>(key -> Thread.currentThread().getContextClassLoader().getName());

    assertThat(TestFleet.cache(node(provider.getCacheManager(ONE, child)), origin).get("key"))
        .isEqualTo("child");
  }

  @Test
  void callersWhoAskTogetherGetOneNode() {
    CyclicBarrier together = new CyclicBarrier(8);

    List<CacheManager> managers =
        results(
            callers.start(
                8,
                () -> {
                  together.await();
                  return provider.getCacheManager(ONE, null, listening());
                }));

    assertThat(Set.copyOf(managers)).singleElement().matches(manager -> !manager.isClosed());
  }

  @Test
  void closingAndAskingAtOnceNeverFindsThePortTakenOrLeavesItSo() throws IOException {
    results(
        callers.start(
            4,
            () -> {
              for (int i = 0; i < 5; i++) {
                CacheManager manager = provider.getCacheManager(ONE, null, listening());
                manager.close();
                assertThat(manager.isClosed()).isTrue();
                provider.close();
              }
              return null;
            }));

    assertPortIsFree();
  }

  @Test
  void aCloseDuringTheStartWaitsForItAndOtherManagersDoNot() throws IOException {
    CompletableFuture<Void> starting = new CompletableFuture<>();
    CompletableFuture<Void> release = new CompletableFuture<>();
    Future<CacheManager> start =
        callers.start(
            () ->
                startWith(
                    () -> {
                      starting.complete(null);
                      result(release);
                    }));
    result(starting);

    assertThat(provider.getCacheManager(OTHER, null).isClosed()).isFalse();
    Thread closer = new Thread(() -> provider.close(ONE, null));
    closer.start();
    await().until(() -> closer.getState() == Thread.State.WAITING || !closer.isAlive());
    release.complete(null);

    await().until(() -> !closer.isAlive());
    assertThat(result(start).isClosed()).isTrue();
    assertPortIsFree();
  }

  @Test
  void aDeclaredLoaderMayAskForItsOwnManager() {
    AtomicReference<CacheManager> seen = new AtomicReference<>();

    CacheManager manager = startWith(() -> seen.set(provider.getCacheManager(ONE, null)));

    assertThat(seen).hasValue(manager);
  }

  @Test
  void aFailedStartLeavesNothingBehind() {
    assertThatThrownBy(
            () ->
                startWith(
                    () -> {
                      throw new IllegalStateException("no database");
                    }))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("herdless.cache.test.loader", "no database");

    assertThat(provider.getCacheManager(ONE, null, listening()).getCacheNames()).isEmpty();
  }

  @Test
  void aLoaderThatAsksForItsManagerDuringTheDrainGetsTheSameOne() {
    try (TestFleet fleet = TestFleet.start(2, "drain-timeout=60s")) {
      CacheManager leaver = fleet.node(0);
      CompletableFuture<CacheManager> found = new CompletableFuture<>();
      CompletableFuture<Void> loading = new CompletableFuture<>();
      TestOrigin<String, String> origin =
          new TestOrigin<>(
              key -> {
                loading.complete(null);
                await().until(() -> fleet.peer(1, 0).state() != PeerStatistics.State.UP);
                found.complete(leaver.getCachingProvider().getCacheManager(leaver.getURI(), null));
                return key;
              });
      Cache<String, String> cache = fleet.caches(origin).get(0);
      cache.loadAll(Set.of(keyOwnedBy(fleet.url(0), cache)), false, new CompletionListenerFuture());
      result(loading);

      leaver.close();

      assertThat(result(found)).isSameAs(leaver);
    }
  }

  @Test
  void destroyingACacheDropsOnlyThisNodesPart() {
    try (TestFleet fleet = TestFleet.start(2)) {
      List<Cache<String, String>> caches = fleet.caches(TestOrigin.plain());
      List<String> keys = fleet.urls().stream().map(url -> keyOwnedBy(url, caches.get(0))).toList();
      fill(caches.get(0), keys);

      fleet.node(0).destroyCache("test");
      Cache<String, String> again = TestFleet.cache(fleet.node(0), TestOrigin.plain());

      assertThat(caches).map(Cache::isClosed).containsExactly(true, false);
      assertThat(keys).map(again::containsKey).containsExactly(false, true);
    }
  }

  @Test
  void aCacheWithNoLoaderStaysEmptyWithNoWarning() {
    Cache<Object, Object> cache =
        provider
            .getCacheManager()
            .createCache("empty", new MutableConfiguration<>().setReadThrough(true));

    fill(cache, List.of("key"));

    assertThat(cache.get("key")).isNull();
    assertThat(cache.getAll(Set.of("key"))).isEmpty();
    assertThat(log.warnings()).isEmpty();
  }

  @Test
  void aStandardPolicyThatNeverExpiresIsAccepted() {
    MutableConfiguration<String, String> configuration =
        readThrough(String.class, String.class, TestOrigin.plain())
            .setExpiryPolicyFactory(TouchedExpiryPolicy.factoryOf(Duration.ETERNAL));

    assertThat(provider.getCacheManager().createCache("test", configuration).get("key"))
        .isEqualTo(valueFor("key"));
  }

  private CacheManager startWith(Runnable duringStart) {
    Properties properties = listening();
    properties.setProperty("herdless.cache.test.loader", Hooked.class.getName());
    DURING_START.set(duringStart);
    try {
      return provider.getCacheManager(ONE, null, properties);
    } finally {
      DURING_START.remove();
    }
  }

  private Properties listening() {
    Properties properties = new Properties();
    properties.setProperty("herdless.self", "http://127.0.0.1:" + port);
    return properties;
  }

  private void assertPortIsFree() throws IOException {
    new ServerSocket(port, 1, InetAddress.getLoopbackAddress()).close();
  }

  private static HerdlessCacheManager node(CacheManager manager) {
    return manager.unwrap(HerdlessCacheManager.class);
  }
}
