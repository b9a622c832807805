package com.example.shop;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.UnaryOperator;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;

/**
 * The application, with untyped caches and no property but its ring. As a process, it owns every
 * key.
 */
final class Shop implements AutoCloseable {
  /** Gives the sample of a name and a size. */
  final Cache<Object, Object> samples;

  /** Gives back its key. */
  final Cache<Object, Object> echoes;

  private final CacheManager manager;

  Shop(String self, String owner) {
    Properties properties = new Properties();
    properties.setProperty("herdless.self", self);
    properties.setProperty("herdless.peers", owner);
    // A busy machine must not look like a dead peer.
    properties.setProperty("herdless.peer-timeout", "30s");
    // A map that ignores letter case is serialized with its rule, and one key has 200 of them.
    properties.setProperty("herdless.max-key-bytes", "256KiB");
    manager = Caching.getCachingProvider().getCacheManager(null, null, properties);
    boolean loads = self.equals(owner);
    samples = cache("samples", new Loader(loads, key -> make((List<?>) key)));
    echoes = cache("echoes", new Loader(loads, key -> key));
  }

  public static void main(String[] args) throws IOException {
    try (Shop unused = new Shop(args[0], args[0])) {
      System.out.println("ready");
      System.in.transferTo(OutputStream.nullOutputStream());
    }
  }

  static Object make(List<?> nameAndSize) {
    try {
      return Samples.ALL
          .get((String) nameAndSize.get(0))
          .maker()
          .make((Integer) nameAndSize.get(1));
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() {
    manager.close();
  }

  private Cache<Object, Object> cache(String name, Loader loader) {
    return manager.createCache(
        name,
        new MutableConfiguration<>().setReadThrough(true).setCacheLoaderFactory(() -> loader));
  }

  private record Loader(boolean mayLoad, UnaryOperator<Object> source)
      implements CacheLoader<Object, Object> {
    @Override
    public Object load(Object key) {
      if (!mayLoad) {
        throw new IllegalStateException("The owner was passed over; the log says why");
      }
      return source.apply(key);
    }

    @Override
    public Map<Object, Object> loadAll(Iterable<?> keys) {
      throw new UnsupportedOperationException();
    }
  }
}
