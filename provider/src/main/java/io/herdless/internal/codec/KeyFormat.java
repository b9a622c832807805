package io.herdless.internal.codec;

import org.jspecify.annotations.Nullable;

/**
 * Converts among a key, its bytes, and its id.
 *
 * <p>An id is what stores and flights look a key up by: an immutable object that equals another id
 * exactly when their bytes are equal. A string, boxed number or UUID is its own id, so a hit on one
 * encodes and allocates nothing.
 */
public interface KeyFormat<K> {
  /** Equal on two nodes only if the same bytes mean the same key to both. */
  String name();

  /**
   * Returns a key's id. May run user code.
   *
   * @throws CodecException if the key cannot be encoded
   */
  Object id(K key);

  /** Returns the id for any bytes, even malformed ones, and may keep the array. No user code. */
  Object idOfBytes(byte[] bytes);

  /** Returns an id's bytes, which the caller does not change. No user code. */
  byte[] bytes(Object id);

  /**
   * Returns the key, as a copy if it is mutable. May run user code.
   *
   * @throws CodecException if the id's bytes are not a key
   */
  K key(Object id);

  /**
   * The id of the key of the period before, if this is the id of a {@link io.herdless.PeriodKey}.
   */
  @Nullable Object previousPeriod(Object id);

  /**
   * Whether the key may stand for its id: nothing in it can change, and what it equals has its
   * bytes.
   */
  boolean isImmutable(Object key);

  /** The heap that an id retains. */
  long heapBytes(Object id);

  /** Rules out most keys for {@link #previousPeriod}, with no decoding. */
  boolean mayHavePeriod(Object id);
}
