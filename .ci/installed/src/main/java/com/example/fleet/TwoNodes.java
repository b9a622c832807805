package com.example.fleet;

import io.herdless.HerdlessCache;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;

/** Reads every key on both nodes of a fleet, and fails unless each key was loaded once. */
public final class TwoNodes {
  private static final int KEYS = 100;

  record Square(int root, int value) {}

  public static void main(String[] args) throws IOException {
    List<String> peers = freeUrls();
    Squares first = new Squares();
    Squares second = new Squares();
    try (CacheManager a = node(peers.get(0), peers);
        CacheManager b = node(peers.get(1), peers)) {
      for (Cache<Integer, Square> cache : List.of(cache(a, first), cache(b, second))) {
        for (int key = 0; key < KEYS; key++) {
          Square square = cache.get(key);
          require(new Square(key, key * key).equals(square), "key " + key + " gave " + square);
        }
      }
    }
    String loads = first.loads + " + " + second.loads + " loads for " + KEYS + " keys";
    require(first.loads.get() + second.loads.get() == KEYS, loads);
    require(first.loads.get() > 0 && second.loads.get() > 0, loads);
    String module = HerdlessCache.class.getModule().getName();
    System.out.println(loads + (module == null ? ", on the class path" : ", in module " + module));
  }

  private static CacheManager node(String self, List<String> peers) {
    Properties properties = new Properties();
    properties.setProperty("herdless.self", self);
    properties.setProperty("herdless.peers", String.join(",", peers));
    // A busy machine must not look like a dead peer.
    properties.setProperty("herdless.peer-timeout", "30s");
    return Caching.getCachingProvider().getCacheManager(URI.create(self), null, properties);
  }

  private static Cache<Integer, Square> cache(CacheManager manager, Squares loader) {
    return manager.createCache(
        "squares",
        new MutableConfiguration<Integer, Square>()
            .setTypes(Integer.class, Square.class)
            .setReadThrough(true)
            .setCacheLoaderFactory(() -> loader));
  }

  /** The ports are below the range that outgoing connections take theirs from. */
  private static List<String> freeUrls() throws IOException {
    InetAddress loopback = InetAddress.getByName("127.0.0.1");
    List<String> urls = new ArrayList<>();
    for (int port = ThreadLocalRandom.current().nextInt(10_000, 31_000); urls.size() < 2; port++) {
      try (ServerSocket socket = new ServerSocket(port, 1, loopback)) {
        urls.add("http://127.0.0.1:" + socket.getLocalPort());
      } catch (BindException inUse) {
        // The next one may be free.
      }
    }
    return urls;
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new AssertionError(otherwise);
    }
  }

  private static final class Squares implements CacheLoader<Integer, Square> {
    final AtomicInteger loads = new AtomicInteger();

    @Override
    public Square load(Integer key) {
      loads.incrementAndGet();
      return new Square(key, key * key);
    }

    @Override
    public Map<Integer, Square> loadAll(Iterable<? extends Integer> keys) {
      throw new AssertionError("only get is called");
    }
  }
}
