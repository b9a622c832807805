package io.herdless.internal.codec;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A value as a node holds it: its bytes, an object that all callers may share, or both.
 *
 * <p>A store keeps it <em>packed</em>: as the bare string, number or array where that is all there
 * is. This saves each entry an object, and each hit a cache miss.
 */
public final class Held {
  /** Stands in a store for a key that is known to have no value. Compared by identity. */
  public static final Held ABSENT = new Held(new byte[0], null, 0);

  /** A shared object that only saves decoding, and that an entry can do without. */
  public interface Spare {}

  private static final long SHALLOW = Sizes.instance(2, Integer.BYTES);

  private final byte @Nullable [] bytes;
  private final @Nullable Object shared;
  private final int sharedBytes;

  private Held(byte @Nullable [] bytes, @Nullable Object shared, int sharedBytes) {
    this.bytes = bytes;
    this.shared = shared;
    this.sharedBytes = sharedBytes;
  }

  /** Wraps bytes from a peer or from direct memory, keeping the array. No user code. */
  public static Held ofBytes(byte[] bytes) {
    return new Held(bytes, null, 0);
  }

  /**
   * For a value that is {@linkplain Encoding#isPlainText plain text}. Only that goes without its
   * bytes, since encoding it is cheap and is not user code.
   */
  public static Held ofText(Object value) {
    return new Held(null, value, 0);
  }

  public static Held ofShared(byte[] bytes, Object shared, long sharedBytes) {
    return new Held(bytes, shared, (int) Math.min(sharedBytes, Integer.MAX_VALUE));
  }

  /** The same value, without what is {@link Spare}. */
  public Held lean() {
    return shared instanceof Spare ? ofBytes(bytes()) : this;
  }

  /** The reverse of {@link #pack}. */
  public static Held unpack(Object packed) {
    if (packed instanceof Held held) {
      return held;
    }
    return packed instanceof byte[] array ? ofBytes(array) : ofText(packed);
  }

  public Object pack() {
    if (bytes == null) {
      return text();
    }
    return shared == null && this != ABSENT ? bytes : this;
  }

  /** The value's bytes, which the caller does not change. No user code. */
  public byte[] bytes() {
    if (bytes != null) {
      return bytes;
    }
    return text() instanceof String string ? Wtf8.encode(string) : Decimal.encode(number());
  }

  /** The length of {@link #bytes}, without making them. */
  public int length() {
    if (bytes != null) {
      return bytes.length;
    }
    return text() instanceof String string ? Wtf8.length(string) : Decimal.length(number());
  }

  /** The heap that the packed form retains for one entry alone. */
  public long heapBytes() {
    if (bytes == null) {
      return Sizes.scalar(text());
    }
    long array = this == ABSENT ? 0 : Sizes.array(bytes.length, 1);
    return shared == null ? array : SHALLOW + array + sharedBytes;
  }

  /** Whether the two have the same bytes, or are both absent. */
  public boolean isSameAs(Held other) {
    return this == other
        || (this != ABSENT && other != ABSENT && Arrays.equals(bytes(), other.bytes()));
  }

  public @Nullable Object shared() {
    return shared;
  }

  private Object text() {
    return requireNonNull(shared);
  }

  private long number() {
    return ((Number) text()).longValue();
  }
}
