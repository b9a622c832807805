package io.herdless.internal.codec.format;

import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.codec.copy.Template;
import io.herdless.internal.codec.copy.Templates;
import io.herdless.internal.codec.heap.Footprint;
import io.herdless.internal.codec.heap.Immutability;
import io.herdless.internal.codec.plain.BytesEncoding;
import io.herdless.internal.codec.tagged.TaggedEncoding;
import io.herdless.internal.codec.types.Shapes;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The values of one cache. */
final class EncodedValues<V> implements ValueFormat<V> {
  private final Conversion<V> conversion;
  private final Encoding encoding;
  private final String name;
  private final boolean storeByValue;
  private final Shapes shapes;
  private final Footprint footprint = new Footprint();
  private final @Nullable Templates templates;

  EncodedValues(Conversion<V> conversion, boolean storeByValue, boolean onHeap, Shapes shapes) {
    this.conversion = conversion;
    this.encoding = conversion.encoding();
    this.name = encoding.name();
    this.storeByValue = storeByValue;
    this.shapes = shapes;
    this.templates =
        onHeap && encoding instanceof TaggedEncoding tagged
            ? new Templates(tagged.classes(), footprint)
            : null;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Held hold(V value) {
    conversion.checkType(value);
    if (encoding.isPlainText(value)) {
      return Held.ofText(value);
    }
    if (storeByValue && encoding instanceof BytesEncoding) {
      return Held.ofBytes(conversion.encode(value));
    }
    // Sharing the copy gives this node's callers what a peer's get, and nothing the loader kept.
    Encoding.RoundTrip trip = conversion.roundTrip(value);
    return hold(Held.ofBytes(trip.bytes()), storeByValue ? trip.copy() : value, trip.copy());
  }

  @Override
  public Held hold(Held received, V decoded) {
    return received.shared() != null || (storeByValue && encoding instanceof BytesEncoding)
        ? received
        : hold(received, decoded, decoded);
  }

  /** It is the copy that is measured: a loader's own entity may lead to its whole session. */
  private Held hold(Held received, Object value, Object copy) {
    if (encoding.isPlainText(value)) {
      return Held.ofText(value);
    }
    try {
      if (!storeByValue || encoding.isImmutable() || Immutability.holdsFor(value, shapes)) {
        return Held.ofShared(received.bytes(), value, footprint.of(copy));
      }
      // Decoding an array of bytes is a copy already.
      Template template =
          templates == null || value instanceof byte[]
              ? null
              : templates.of(value, received.bytes(), () -> conversion.decode(received.bytes()));
      return template == null
          ? received
          : Held.ofShared(received.bytes(), template, template.heapBytes());
    } catch (RuntimeException | LinkageError | StackOverflowError e) {
      throw Unconvertible.explain(conversion.cacheName(), "measure a value", e);
    }
  }

  @Override
  @SuppressWarnings("unchecked") // Checked when it was held.
  public V read(Held held) {
    Object shared = held.shared();
    if (shared instanceof Template template) {
      try {
        return (V) template.copy();
      } catch (IOException | RuntimeException | LinkageError | StackOverflowError e) {
        throw Unconvertible.explain(conversion.cacheName(), "copy a value", e);
      }
    }
    return shared != null ? (V) shared : conversion.decode(held.bytes());
  }

  @Override
  public V consume(Held held) {
    return encoding instanceof BytesEncoding ? conversion.type().cast(held.bytes()) : read(held);
  }

  @Override
  @SuppressWarnings("unchecked") // Checked when it was held.
  public V readPacked(Object packed) {
    return packed instanceof Held || packed instanceof byte[]
        ? read(Held.unpack(packed))
        : (V) packed;
  }
}
