package io.herdless.tck;

import io.herdless.spi.HerdlessCachingProvider;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import javax.cache.CacheManager;
import javax.cache.configuration.OptionalFeature;
import javax.cache.spi.CachingProvider;

/**
 * Herdless, with a second node behind each cache manager. The TCK knows of one manager at a time,
 * so something else has to start its peer and give that peer the same caches.
 *
 * <p>The real provider still decides which manager a URI and class loader stand for, and what a
 * close closes.
 */
public final class TwoNodeProvider implements CachingProvider {
  /** Static, since {@code Caching} makes a provider for each class loader that a test invents. */
  private static final Queue<NodePair> STARTED = new ConcurrentLinkedQueue<>();

  private final CachingProvider herdless = new HerdlessCachingProvider();
  private final Map<List<Object>, NodePair> pairs = new HashMap<>();

  /** A context class loader under which {@code Caching} finds this provider and no other. */
  static ClassLoader classLoader() {
    return new ClassLoader(TwoNodeProvider.class.getClassLoader()) {
      @Override
      public Enumeration<URL> getResources(String name) throws IOException {
        return name.equals("META-INF/services/" + CachingProvider.class.getName())
            ? Collections.enumeration(
                List.of(TwoNodeProvider.class.getResource("two-node-provider.txt")))
            : super.getResources(name);
      }
    };
  }

  /** Closes every pair started since the last call, and returns what their caches did. */
  static Traffic closeAll() {
    Traffic traffic = Traffic.NONE;
    for (NodePair pair = STARTED.poll(); pair != null; pair = STARTED.poll()) {
      traffic = traffic.plus(pair.close());
    }
    return traffic;
  }

  @Override
  public synchronized CacheManager getCacheManager(
      URI uri, ClassLoader classLoader, Properties properties) {
    List<Object> scope =
        List.of(
            uri == null ? getDefaultURI() : uri,
            classLoader == null ? getDefaultClassLoader() : classLoader);
    NodePair pair = pairs.get(scope);
    if (pair == null || pair.tested().isClosed()) {
      pair = new NodePair(this, herdless, uri, classLoader, properties);
      pairs.put(scope, pair);
      STARTED.add(pair);
    } else if (herdless.getCacheManager(uri, classLoader, properties) != pair.tested()) {
      throw new AssertionError("Herdless has two open managers for " + scope);
    }
    return pair.manager();
  }

  @Override
  public CacheManager getCacheManager(URI uri, ClassLoader classLoader) {
    return getCacheManager(uri, classLoader, null);
  }

  @Override
  public CacheManager getCacheManager() {
    return getCacheManager(null, null, null);
  }

  @Override
  public ClassLoader getDefaultClassLoader() {
    return herdless.getDefaultClassLoader();
  }

  @Override
  public URI getDefaultURI() {
    return herdless.getDefaultURI();
  }

  @Override
  public Properties getDefaultProperties() {
    return herdless.getDefaultProperties();
  }

  @Override
  public boolean isSupported(OptionalFeature feature) {
    return herdless.isSupported(feature);
  }

  @Override
  public void close() {
    herdless.close();
    followCloses();
  }

  @Override
  public void close(ClassLoader classLoader) {
    herdless.close(classLoader);
    followCloses();
  }

  @Override
  public void close(URI uri, ClassLoader classLoader) {
    herdless.close(uri, classLoader);
    followCloses();
  }

  private synchronized void followCloses() {
    pairs.values().forEach(NodePair::followCloses);
  }
}
