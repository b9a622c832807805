package io.herdless.internal.peer;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.jspecify.annotations.Nullable;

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

  // A record's own two are linked and run through method handles, which is slow until compiled.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof CacheId id
        && name.equals(id.name)
        && version.equals(id.version)
        && format.equals(id.format);
  }

  @Override
  public int hashCode() {
    return 31 * name.hashCode() + version.hashCode();
  }
}
