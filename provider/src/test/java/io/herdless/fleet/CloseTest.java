package io.herdless.fleet;

import static io.herdless.testing.Callers.result;
import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.keysOwnedBy;
import static io.herdless.testing.TestFleet.readThrough;
import static io.herdless.testing.TestFleet.statistics;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.spi.HerdlessCachingProvider;
import io.herdless.testing.Callers;
import io.herdless.testing.Ports;
import io.herdless.testing.Relay;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.management.ObjectName;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What {@code close()} gives back. */
class CloseTest {
  @AutoClose private final Callers callers = new Callers();

  @Test
  void everyWaiterIsReleasedAndEveryLoaderInterrupted() {
    TestOrigin<String, String> origin = TestOrigin.waitingFor(new CountDownLatch(1));
    try (TestFleet fleet =
        TestFleet.start(2, "drain-timeout=0", "load-timeout=1h", "max-concurrent-loads=2")) {
      Cache<String, String> cache = fleet.caches(origin).get(0);
      List<Future<String>> calls = new ArrayList<>();
      for (String url : fleet.urls()) {
        keysOwnedBy(url, cache, 4)
            .forEach(key -> calls.addAll(callers.start(2, () -> cache.get(key))));
      }
      await().until(() -> statistics(cache).loadsSaved() == 8 && origin.loads() == 4);

      fleet.node(0).close();

      calls.forEach(
          call ->
              assertThatThrownBy(() -> result(call))
                  .isInstanceOf(IllegalStateException.class)
                  .hasMessage("Cache 'test' is closed"));
      await().until(() -> statistics(cache).loadErrors() == 2);
    }
  }

  @Test
  void aCallerWhoIsSendingToASilentPeerIsReleased() throws IOException {
    try (Relay relay = new Relay();
        TestFleet fleet =
            TestFleet.plan(
                List.of(Ports.freeUrl(), relay.url()),
                "peer-timeout=10m",
                "load-timeout=1h",
                "drain-timeout=0")) {
      fleet.startNode(0);
      fleet.startNode(1, relay.bind());
      Cache<String, String> cache = fleet.caches(TestOrigin.plain()).get(0);
      relay.cut();
      Future<String> call = callers.start(() -> cache.get(keyOwnedBy(relay.url(), cache)));
      await().until(() -> relay.silentConnections() == 1);

      fleet.node(0).close();

      assertThatThrownBy(() -> result(call)).isInstanceOf(IllegalStateException.class);
      await().until(() -> relay.openConnections() == 0);
    }
  }

  @Test
  void noThreadSocketOrBeanIsLeftAndTheClassLoaderCanBeCollected() throws Exception {
    Set<Thread> threadsBefore = Thread.getAllStackTraces().keySet();
    Set<ObjectName> beansBefore = herdlessBeans();
    HerdlessCachingProvider provider = new HerdlessCachingProvider();
    try (Relay relay = new Relay();
        TestFleet peer = TestFleet.plan(List.of(Ports.freeUrl(), relay.url()))) {
      TestFleet.cache(peer.startNode(1, relay.bind()), TestOrigin.plain());

      WeakReference<ClassLoader> classLoader = runAndCloseANode(provider, peer.urls());

      await().until(() -> relay.openConnections() == 0);
      await()
          .until(
              () -> {
                System.gc();
                return classLoader.refersTo(null);
              });
    }
    await()
        .untilAsserted(
            () ->
                assertThat(Thread.getAllStackTraces().keySet())
                    .filteredOn(thread -> thread.getName().startsWith("herdless"))
                    .isSubsetOf(threadsBefore));
    assertThat(herdlessBeans()).isSubsetOf(beansBefore);
    provider.close();
  }

  /** As a web application would, whose class loader is also its threads' context class loader. */
  private static WeakReference<ClassLoader> runAndCloseANode(
      HerdlessCachingProvider provider, List<String> urls) throws IOException {
    Properties properties = new Properties();
    properties.setProperty("herdless.self", urls.get(0));
    properties.setProperty("herdless.peers", String.join(",", urls));
    ClassLoader original = Thread.currentThread().getContextClassLoader();
    try (URLClassLoader application = new URLClassLoader(new URL[0], original)) {
      Thread.currentThread().setContextClassLoader(application);
      try (CacheManager manager =
          provider.getCacheManager(URI.create("test:application"), application, properties)) {
        Cache<String, String> cache =
            manager.createCache(
                "test",
                readThrough(String.class, String.class, TestOrigin.plain())
                    .setStatisticsEnabled(true)
                    .setManagementEnabled(true));
        keys(50).forEach(key -> assertThat(cache.get(key)).isEqualTo(valueFor(key)));
      }
      return new WeakReference<>(application);
    } finally {
      Thread.currentThread().setContextClassLoader(original);
    }
  }

  private static Set<ObjectName> herdlessBeans() {
    return ManagementFactory.getPlatformMBeanServer().queryNames(null, null).stream()
        .filter(name -> Set.of("javax.cache", "io.herdless").contains(name.getDomain()))
        .collect(Collectors.toSet());
  }
}
