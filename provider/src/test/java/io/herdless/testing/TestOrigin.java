package io.herdless.testing;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import javax.cache.configuration.Factory;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;

/** A loader that all nodes of a test share, and that records what it is asked. */
public final class TestOrigin<K, V> implements CacheLoader<K, V> {
  /** Computes a value, and may wait on a latch to do so. */
  public interface Source<K, V> {
    V valueFor(K key) throws InterruptedException;
  }

  private final Source<K, V> source;
  private final Queue<K> loaded = new ConcurrentLinkedQueue<>();
  private final AtomicInteger singleCalls = new AtomicInteger();
  private final AtomicInteger bulkCalls = new AtomicInteger();

  public TestOrigin(Source<K, V> source) {
    this.source = source;
  }

  /** An origin whose values are {@link #valueFor}. */
  public static TestOrigin<String, String> plain() {
    return new TestOrigin<>(TestOrigin::valueFor);
  }

  /** As {@link #plain}, but each load first waits for a latch. */
  public static TestOrigin<String, String> waitingFor(CountDownLatch release) {
    return waitingFor(release, key -> true);
  }

  /** As {@link #plain}, but the load of a slow key first waits for a latch. */
  public static TestOrigin<String, String> waitingFor(
      CountDownLatch release, Predicate<String> isSlow) {
    return new TestOrigin<>(
        key -> {
          if (isSlow.test(key)) {
            release.await();
          }
          return valueFor(key);
        });
  }

  public static String valueFor(String key) {
    return "value of " + key;
  }

  @Override
  public V load(K key) {
    singleCalls.incrementAndGet();
    return compute(key);
  }

  @Override
  public Map<K, V> loadAll(Iterable<? extends K> keys) {
    bulkCalls.incrementAndGet();
    Map<K, V> values = new HashMap<>();
    keys.forEach(key -> values.put(key, compute(key)));
    return values;
  }

  public Factory<CacheLoader<K, V>> factory() {
    return () -> this;
  }

  /** Each key whose load has begun, as often as it has. */
  public List<K> loaded() {
    return new ArrayList<>(loaded);
  }

  public int loads() {
    return loaded.size();
  }

  public int singleCalls() {
    return singleCalls.get();
  }

  public int bulkCalls() {
    return bulkCalls.get();
  }

  private V compute(K key) {
    loaded.add(key);
    try {
      return source.valueFor(key);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CacheLoaderException(e);
    }
  }
}
