package io.herdless.internal.group;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * Names a cache across the fleet. Two nodes share values only when all three parts are equal.
 *
 * @param format how keys and values become bytes
 */
public record CacheId(String name, String version, String format) {
  public CacheId {
    // The wire would turn an unpaired surrogate into '?', and so confuse two caches.
    if (!UTF_8.newEncoder().canEncode(name + " " + version)) {
      throw new IllegalArgumentException(
          "The name and version of cache '" + name + "' must have no unpaired surrogate");
    }
  }
}
