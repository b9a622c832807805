package io.herdless.process;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;

/**
 * The nodes' loader. A value follows from its key, so any process can check it, and the start of a
 * key says how it loads.
 */
final class Origin implements CacheLoader<String, byte[]> {
  /** Takes a few milliseconds, as a query does. */
  static final String QUERY = "query";

  /** Takes long enough for every caller to pile up on it. */
  static final String SLOW = "slow";

  /** Waits for {@link #release}. */
  static final String HELD = "held";

  /** Waits for {@link #release}, and then throws {@link #FAILURE}. */
  static final String FAILING = "failing";

  static final String FAILURE = "the origin is out of order";

  private static final String SIZED = "bytes-";
  private static final int USUAL_LENGTH = 100;

  private final Journal journal;
  private final CountDownLatch released = new CountDownLatch(1);

  Origin(Journal journal) {
    this.journal = journal;
  }

  /** The start of keys whose values have this length. */
  static String sized(int bytes) {
    return SIZED + bytes;
  }

  /** Compares as it goes, so that a large value needs no second array. */
  static boolean isValueOf(String key, byte[] value) {
    if (value == null || value.length != lengthOf(key)) {
      return false;
    }
    SplittableRandom content = contentOf(key);
    for (byte actual : value) {
      if (actual != (byte) content.nextInt()) {
        return false;
      }
    }
    return true;
  }

  void release() {
    released.countDown();
  }

  @Override
  public byte[] load(String key) {
    return loadAll(List.of(key)).get(key);
  }

  @Override
  public Map<String, byte[]> loadAll(Iterable<? extends String> wanted) {
    List<String> keys = new ArrayList<>();
    wanted.forEach(keys::add);
    journal.recordLoad(keys);
    try {
      takeTime(keys.get(0));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CacheLoaderException(e);
    }
    Map<String, byte[]> values = new HashMap<>();
    keys.forEach(key -> values.put(key, valueOf(key)));
    return values;
  }

  private void takeTime(String key) throws InterruptedException {
    if (key.startsWith(QUERY)) {
      Thread.sleep(5);
    } else if (key.startsWith(SLOW)) {
      Thread.sleep(300);
    } else if (key.startsWith(HELD)) {
      released.await();
    } else if (key.startsWith(FAILING)) {
      released.await();
      throw new IllegalStateException(FAILURE);
    }
  }

  private static byte[] valueOf(String key) {
    byte[] value = new byte[lengthOf(key)];
    SplittableRandom content = contentOf(key);
    for (int i = 0; i < value.length; i++) {
      value[i] = (byte) content.nextInt();
    }
    return value;
  }

  private static int lengthOf(String key) {
    return key.startsWith(SIZED) ? Integer.parseInt(key.split("-", -1)[1]) : USUAL_LENGTH;
  }

  private static SplittableRandom contentOf(String key) {
    return new SplittableRandom(key.chars().asLongStream().reduce(0, (sum, c) -> sum * 65_599 + c));
  }
}
