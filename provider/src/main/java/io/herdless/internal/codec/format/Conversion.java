package io.herdless.internal.codec.format;

import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.Unconvertible;

/**
 * An encoding as one cache uses it: it checks types, and fails only with a message for the user.
 */
record Conversion<T>(String cacheName, String role, Class<T> type, Encoding encoding) {
  void checkType(Object object) {
    if (!type.isInstance(object)) {
      throw Unconvertible.explain(cacheName, "take a " + role, wrongType(object));
    }
  }

  byte[] encode(Object object) {
    try {
      return encoding.encode(object);
    } catch (Throwable e) {
      throw Unconvertible.explain(
          cacheName, "encode a " + role + " of class " + object.getClass().getTypeName(), e);
    }
  }

  Encoding.RoundTrip roundTrip(Object value) {
    try {
      Encoding.RoundTrip trip = encoding.roundTrip(value);
      if (!type.isInstance(trip.copy())) {
        throw wrongType(trip.copy());
      }
      return trip;
    } catch (Throwable e) {
      throw Unconvertible.explain(
          cacheName, "encode a " + role + " of class " + value.getClass().getTypeName(), e);
    }
  }

  T decode(byte[] bytes) {
    try {
      Object object = encoding.decode(bytes);
      if (!type.isInstance(object)) {
        throw wrongType(object);
      }
      return type.cast(object);
    } catch (Throwable e) {
      throw Unconvertible.explain(cacheName, "decode a " + role, e);
    }
  }

  /** Refuses bytes that are a second spelling of a key. */
  T decodeCanonical(byte[] bytes) {
    T key = decode(bytes);
    try {
      if (!encoding.isCanonical(bytes, key)) {
        throw new Unconvertible(
            "the bytes decode to a key that " + encoding.name() + " encodes differently");
      }
      return key;
    } catch (Throwable e) {
      throw Unconvertible.explain(cacheName, "decode a " + role, e);
    }
  }

  private Unconvertible wrongType(Object object) {
    return new Unconvertible(
        "it is a %s, and the cache's %s type is %s"
            .formatted(object.getClass().getTypeName(), role, type.getTypeName()));
  }
}
