package io.herdless.internal.load;

import io.herdless.internal.codec.Held;
import org.jspecify.annotations.Nullable;

/**
 * What a node holds of one cache, as the engine needs it. Adding may run the application's code.
 */
public interface Storage {
  /** Looks in the store and the mirror, and leaves the eviction order be. */
  @Nullable Held peek(Object id);

  /** Whether the cache keeps such a value at all. */
  boolean keeps(Held value);

  /** Adds a value as its owner. */
  void store(Object id, byte[] key, Held value);

  /** Adds it only if that evicts nothing, and tells whether the store now has the key. */
  boolean storeIfRoom(Object id, byte[] key, Held value);

  boolean isStored(Object id);

  boolean mayMirror(Held value);

  /** Adds a copy of another node's value. */
  void mirror(Object id, byte[] key, Held value);
}
