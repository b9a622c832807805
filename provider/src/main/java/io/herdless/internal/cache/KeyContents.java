package io.herdless.internal.cache;

import org.jspecify.annotations.Nullable;

/**
 * Lets keys of a class that is no record be looked up as they are. Such a key must not change
 * unless its contents do, and must equal only keys whose contents are equal.
 */
@FunctionalInterface
public interface KeyContents<K> {
  /** What the key is made of, or null if it must be encoded on each get. */
  @Nullable Object of(K key);
}
