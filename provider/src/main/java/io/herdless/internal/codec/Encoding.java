package io.herdless.internal.codec;

import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** One wire form. It knows nothing of caches, and may throw anything on bad input. */
public interface Encoding {
  String name();

  /** Returns an array that nothing else refers to. */
  byte[] encode(Object object) throws IOException;

  /** A value's bytes, and what they decode to. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  record RoundTrip(byte[] bytes, Object copy) {}

  /** Encodes a value, and fails now if a peer could not decode it later. */
  default RoundTrip roundTrip(Object value) throws IOException {
    byte[] bytes = encode(value);
    return new RoundTrip(bytes, decode(bytes));
  }

  /** Neither changes nor keeps the array. */
  Object decode(byte[] bytes) throws IOException;

  /** Whether these bytes, which decoded to this key, are the ones that it encodes to. */
  default boolean isCanonical(byte[] bytes, Object key) throws IOException {
    return Arrays.equals(bytes, encode(key));
  }

  /** Whether the key is immutable, equal as its bytes are, and encoded without user code. */
  default boolean isOwnId(Object key) {
    return false;
  }

  /** Returns the key if it is its own id and these are its bytes. Never throws. No user code. */
  default @Nullable Object ownId(byte[] bytes) {
    return null;
  }

  /** Whether the value is a string or a whole number whose bytes are its text in {@link Wtf8}. */
  default boolean isPlainText(Object value) {
    return false;
  }

  /** Whether all decoded objects may be shared, whatever they look like. */
  default boolean isImmutable() {
    return false;
  }
}
