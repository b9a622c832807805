package io.herdless.internal.annotation;

import java.util.Arrays;
import javax.cache.annotation.GeneratedCacheKey;
import org.jspecify.annotations.Nullable;

/**
 * JSR-107's default key, for a cache that is declared to have such keys, or is another provider's.
 * That provider may keep it on disk.
 */
final class ArgumentsKey implements GeneratedCacheKey {
  private static final long serialVersionUID = 1;

  @SuppressWarnings("serial") // They must be Serializable if that provider needs it.
  private final @Nullable Object[] arguments;

  ArgumentsKey(@Nullable Object[] arguments) {
    this.arguments = arguments;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ArgumentsKey key && Arrays.deepEquals(arguments, key.arguments);
  }

  @Override
  public int hashCode() {
    return Arrays.deepHashCode(arguments);
  }

  @Override
  public String toString() {
    return Arrays.deepToString(arguments);
  }
}
