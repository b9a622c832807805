package io.herdless.internal.store;

import org.jspecify.annotations.Nullable;

/** What a store needs to know about its entries. No method runs user code. */
public interface EntryLayout<K, V> {
  /** The heap that a key and its value retain, without the store's own overhead. */
  long heapBytes(K key, V value);

  byte[] keyBytes(K key);

  K key(byte[] bytes);

  /** The value's bytes, which the caller does not change, or none for a value with no bytes. */
  byte @Nullable [] valueBytes(V value);

  /** The reverse of {@link #valueBytes}. The value may keep the array. */
  V value(byte @Nullable [] bytes);
}
