package io.herdless.benchmarks.node;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import javax.cache.integration.CacheLoader;

/** The data behind every cache. A value is its key's number and then a fixed pattern. */
record Origin(int valueBytes, int loadMillis) implements CacheLoader<String, byte[]>, Serializable {
  static final LongAdder LOADS = new LongAdder();
  static final LongAdder CALLS = new LongAdder();
  private static final String PREFIX = "key-";
  private static final Map<Integer, byte[]> TEMPLATES = new ConcurrentHashMap<>();

  static String key(int id) {
    return PREFIX + id;
  }

  byte[] template() {
    return TEMPLATES.computeIfAbsent(
        valueBytes,
        size -> {
          byte[] template = new byte[size];
          for (int i = 0; i < size; i++) {
            template[i] = (byte) (i % 251);
          }
          return template;
        });
  }

  @Override
  public byte[] load(String key) {
    call();
    return value(key);
  }

  @Override
  public Map<String, byte[]> loadAll(Iterable<? extends String> keys) {
    call();
    Map<String, byte[]> values = new HashMap<>();
    keys.forEach(key -> values.put(key, value(key)));
    return values;
  }

  private byte[] value(String key) {
    LOADS.increment();
    int id = Integer.parseInt(key.substring(PREFIX.length()));
    return ByteBuffer.wrap(template().clone()).putInt(id).array();
  }

  private void call() {
    CALLS.increment();
    long end = System.nanoTime() + loadMillis * 1_000_000L;
    while (end - System.nanoTime() > 0) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
  }
}
