package io.herdless.internal.codec;

/**
 * Converts between a value and the form in which a node holds it. Each conversion may run user
 * code, and throws {@link CodecException} when it fails.
 */
public interface ValueFormat<V> {
  /** Equal on two nodes only if the same bytes mean the same value to both. */
  String name();

  /** Takes in a loader's value, and fails now if a peer could not decode it later. */
  Held hold(V value);

  /** As {@link #hold(Object)}, for a value that {@link #read} has just decoded from a peer's. */
  Held hold(Held received, V decoded);

  /** Returns the value for one caller: the shared object if there is one, or else a new copy. */
  V read(Held held);

  /**
   * As {@link #read}, from bytes that no one will use again, so that the value may be made of them.
   */
  V consume(Held held);

  /** As {@link #read}, from the {@linkplain Held#pack packed} form. */
  V readPacked(Object packed);
}
