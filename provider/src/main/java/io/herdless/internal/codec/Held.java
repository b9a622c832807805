package io.herdless.internal.codec;

import org.jspecify.annotations.Nullable;

/** A value as a node holds it: its bytes, an object that all callers may share, or both. */
public final class Held {
  /** Stands in a store for a key that is known to have no value. Compared by identity. */
  public static final Held ABSENT = new Held(new byte[0], null, 0);

  private final byte @Nullable [] bytes;
  private final @Nullable Object shared;
  private final int sharedBytes;

  /** Only a string goes without its bytes, since encoding one is cheap and is not user code. */
  Held(byte @Nullable [] bytes, @Nullable Object shared, int sharedBytes) {
    this.bytes = bytes;
    this.shared = shared;
    this.sharedBytes = sharedBytes;
  }

  /** Wraps bytes from a peer or from direct memory, keeping the array. No user code. */
  public static Held ofBytes(byte[] bytes) {
    return new Held(bytes, null, 0);
  }

  /** The value's bytes, which the caller does not change. No user code. */
  public byte[] bytes() {
    return bytes != null
        ? bytes
        : String.valueOf(shared).getBytes(java.nio.charset.StandardCharsets.UTF_8);
  }

  /** The length of {@link #bytes}, without making them. */
  public int length() {
    return bytes().length;
  }

  /** The heap that this object retains. */
  public long heapBytes() {
    return 24L + (bytes == null ? 0 : 16L + bytes.length) + sharedBytes;
  }

  @Nullable Object shared() {
    return shared;
  }
}
