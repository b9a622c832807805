package io.herdless.internal.codec;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** A value as a node holds it: its bytes, an object that all callers may share, or both. */
public final class Held {
  /** Stands in a store for a key that is known to have no value. Compared by identity. */
  public static final Held ABSENT = new Held(new byte[0], null, 0);

  private static final long SHALLOW = Footprint.instance(2, Integer.BYTES);

  private final byte @Nullable [] bytes;
  private final @Nullable Object shared;

  /**
   * Beside bytes, the shared object's heap size. For a lone string, its encoded length, inverted if
   * the string takes two bytes a character. A second field would cost each entry eight bytes.
   */
  private final int size;

  private Held(byte @Nullable [] bytes, @Nullable Object shared, int size) {
    this.bytes = bytes;
    this.shared = shared;
    this.size = size;
  }

  /** Wraps bytes from a peer or from direct memory, keeping the array. No user code. */
  public static Held ofBytes(byte[] bytes) {
    return new Held(bytes, null, 0);
  }

  /** Only a string goes without its bytes, since encoding one is cheap and is not user code. */
  static Held ofString(String text, int length) {
    return new Held(null, text, Footprint.isLatin1(text) ? length : ~length);
  }

  static Held ofShared(byte[] bytes, Object shared, long sharedBytes) {
    return new Held(bytes, shared, (int) Math.min(sharedBytes, Integer.MAX_VALUE));
  }

  /** The value's bytes, which the caller does not change. No user code. */
  public byte[] bytes() {
    return bytes != null ? bytes : Wtf8.encode(text());
  }

  /** The length of {@link #bytes}, without making them. */
  public int length() {
    return bytes != null ? bytes.length : size < 0 ? ~size : size;
  }

  /** The heap that this object retains. */
  public long heapBytes() {
    return bytes != null
        ? SHALLOW + Footprint.array(bytes.length, 1) + size
        : SHALLOW + Footprint.string(text().length(), size >= 0);
  }

  @Nullable Object shared() {
    return shared;
  }

  private String text() {
    return (String) requireNonNull(shared);
  }
}
