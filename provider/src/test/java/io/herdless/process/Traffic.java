package io.herdless.process;

import java.io.Serializable;
import java.util.SplittableRandom;

/**
 * Random reads from a window of keys, which moves on by the clock so that all nodes meet new keys
 * together.
 */
record Traffic(String prefix, int window, int newKeysPerSecond, long startMillis)
    implements Serializable {

  /** Stays on the keys of {@link ProcessFleet#keys}. */
  static Traffic over(String prefix, int keys) {
    return new Traffic(prefix, keys, 0, 0);
  }

  static Traffic moving(String prefix, int window, int newKeysPerSecond) {
    return new Traffic(prefix, window, newKeysPerSecond, System.currentTimeMillis());
  }

  String nextKey(SplittableRandom random) {
    long first = (System.currentTimeMillis() - startMillis) * newKeysPerSecond / 1000;
    return prefix + "-" + (first + random.nextInt(window));
  }
}
