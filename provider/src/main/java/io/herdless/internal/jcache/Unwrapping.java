package io.herdless.internal.jcache;

/** The {@code unwrap} that JCache asks of managers, caches, entries and events alike. */
final class Unwrapping {
  private Unwrapping() {}

  static <T> T unwrap(Object object, Class<T> type) {
    if (!type.isInstance(object)) {
      throw new IllegalArgumentException(
          "Cannot unwrap " + object.getClass().getName() + " as " + type.getName());
    }
    return type.cast(object);
  }
}
