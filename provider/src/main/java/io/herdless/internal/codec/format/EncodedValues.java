package io.herdless.internal.codec.format;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.codec.heap.Copier;
import io.herdless.internal.codec.heap.Footprint;
import io.herdless.internal.codec.heap.Immutability;
import io.herdless.internal.codec.plain.BytesEncoding;
import io.herdless.internal.codec.tagged.TaggedEncoding;
import io.herdless.internal.codec.types.Shapes;

/** The values of one cache. */
final class EncodedValues<V> implements ValueFormat<V> {
  /** A mould takes several times the room of the bytes, so a large value goes without. */
  private static final long MOST_OVERHEAD = 32 << 10;

  private final Conversion<V> conversion;
  private final Encoding encoding;
  private final String name;
  private final boolean storeByValue;
  private final Shapes shapes;
  private final Footprint footprint = new Footprint();

  EncodedValues(Conversion<V> conversion, boolean storeByValue, Shapes shapes) {
    this.conversion = conversion;
    this.encoding = conversion.encoding();
    this.name = encoding.name();
    this.storeByValue = storeByValue;
    this.shapes = shapes;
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
    return hold(
        Held.ofBytes(trip.bytes()), storeByValue ? conversion.type().cast(trip.copy()) : value);
  }

  @Override
  public Held hold(Held received, V decoded) {
    if (received.shared() != null || (storeByValue && encoding instanceof BytesEncoding)) {
      return received;
    }
    if (encoding.isPlainText(decoded)) {
      return Held.ofText(decoded);
    }
    try {
      boolean share =
          !storeByValue || encoding.isImmutable() || Immutability.holdsFor(decoded, shapes);
      if (share) {
        return Held.ofShared(received.bytes(), decoded, footprint.of(decoded));
      }
      Copier.Plan plan = encoding instanceof TaggedEncoding ? Copier.plan(decoded, shapes) : null;
      return plan == null || plan.overhead() > MOST_OVERHEAD
          ? received
          : Held.ofShared(received.bytes(), plan, footprint.of(decoded) + plan.overhead());
    } catch (RuntimeException | LinkageError | StackOverflowError e) {
      throw Unconvertible.explain(conversion.cacheName(), "measure a value", e);
    }
  }

  @Override
  @SuppressWarnings("unchecked") // Checked when it was held.
  public V read(Held held) {
    Object shared = held.shared();
    if (shared instanceof Copier.Plan plan) {
      try {
        return (V) requireNonNull(plan.mould().cast());
      } catch (Unconvertible e) {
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
