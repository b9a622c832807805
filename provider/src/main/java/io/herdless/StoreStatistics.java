package io.herdless;

/**
 * An immutable snapshot of a cache's store or mirror. Later releases may add methods, so
 * applications do not implement this interface.
 */
public interface StoreStatistics {
  /** {@return the bytes in use, per-entry overhead included} */
  long bytes();

  /** {@return the budget in bytes} */
  long maxBytes();

  /** {@return the entries held} */
  long entries();

  /** {@return the entries dropped for lack of room} */
  long evictions();
}
