package io.herdless.internal.codec.format;

import io.herdless.PeriodKey;
import io.herdless.internal.codec.Blob;
import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.Sizes;
import io.herdless.internal.codec.heap.Immutability;
import io.herdless.internal.codec.tagged.TaggedEncoding;
import io.herdless.internal.codec.types.RecordShape;
import io.herdless.internal.codec.types.Shapes;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The keys of one cache. A key is its own id where the encoding says so, and else a blob is. */
final class EncodedKeys<K> implements KeyFormat<K> {
  private final Conversion<K> conversion;
  private final Encoding encoding;
  private final String name;
  private final Shapes shapes;

  EncodedKeys(Conversion<K> conversion, Shapes shapes) {
    this.shapes = shapes;
    this.conversion = conversion;
    this.encoding = conversion.encoding();
    this.name = encoding.name();
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Object id(K key) {
    conversion.checkType(key);
    return encoding.isOwnId(key) ? key : new Blob(conversion.encode(key));
  }

  @Override
  public Object idOfBytes(byte[] bytes) {
    Object key = encoding.ownId(bytes);
    return key != null && conversion.type().isInstance(key) ? key : new Blob(bytes);
  }

  @Override
  public byte[] bytes(Object id) {
    return id instanceof Blob blob ? blob.bytes() : conversion.encode(id);
  }

  @Override
  public K key(Object id) {
    return id instanceof Blob blob
        ? conversion.decodeCanonical(blob.bytes())
        : conversion.type().cast(id);
  }

  @Override
  public boolean mayHavePeriod(Object id) {
    return id instanceof Blob blob
        ? encoding instanceof TaggedEncoding && TaggedEncoding.isRecord(blob.bytes())
        : id instanceof Record;
  }

  @Override
  public @Nullable Object previousPeriod(Object id) {
    return mayHavePeriod(id) && key(id) instanceof PeriodKey<?> period
        ? id(
            conversion
                .type()
                .cast(
                    new PeriodKey<>(
                        period.key(), period.start().minus(period.length()), period.length())))
        : null;
  }

  /** A codec may tell apart keys that are equal. */
  @Override
  public boolean isImmutable(Object key) {
    return encoding instanceof TaggedEncoding && Immutability.holdsFor(key, shapes) && isPlain(key);
  }

  /** Whether it equals only what has its bytes. The compiler's own equals of a record is final. */
  private boolean isPlain(@Nullable Object part) {
    if (part instanceof Record) {
      RecordShape shape = shapes.ofRecord(part.getClass());
      return shape.hasFinalEquals()
          && IntStream.range(0, shape.size()).allMatch(i -> isPlain(shape.get(part, i)));
    }
    return part instanceof List<?> items
        ? items.stream().allMatch(this::isPlain)
        : !(part instanceof Collection || part instanceof Map || part instanceof Optional);
  }

  @Override
  public long heapBytes(Object id) {
    return id instanceof Blob blob ? blob.heapBytes() : Sizes.scalar(id);
  }
}
