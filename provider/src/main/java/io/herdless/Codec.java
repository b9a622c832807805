package io.herdless;

/**
 * Turns keys or values into bytes and back. Many threads call a codec at once.
 *
 * <p>A codec for keys must give equal keys equal bytes on every JVM, and distinct keys distinct
 * bytes.
 *
 * @param <T> the type of the keys or values
 */
public interface Codec<T> {
  /**
   * Encodes an object.
   *
   * @param object the key or value
   * @return an array that the codec does not touch again
   */
  byte[] encode(T object);

  /**
   * Decodes what {@link #encode} returned, here or on another node.
   *
   * @param bytes an array that the codec may keep or change
   * @return the key or value
   */
  T decode(byte[] bytes);

  /**
   * Tells whether all callers may share one decoded value, which spares each hit a decode.
   *
   * @return true if nothing can change a decoded object
   */
  default boolean isImmutable() {
    return false;
  }
}
