package io.herdless.internal.codec.format;

import io.herdless.PeriodKey;
import io.herdless.internal.codec.Blob;
import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.Sizes;
import io.herdless.internal.codec.tagged.TaggedEncoding;
import org.jspecify.annotations.Nullable;

/** The keys of one cache. A key is its own id where the encoding says so, and else a blob is. */
final class EncodedKeys<K> implements KeyFormat<K> {
  private final Conversion<K> conversion;
  private final Encoding encoding;
  private final String name;

  EncodedKeys(Conversion<K> conversion) {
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
  public @Nullable Object previousPeriod(Object id) {
    boolean mayBeOne =
        id instanceof Blob blob
            ? encoding instanceof TaggedEncoding && TaggedEncoding.isRecord(blob.bytes())
            : id instanceof Record;
    return mayBeOne && key(id) instanceof PeriodKey<?> period
        ? id(
            conversion
                .type()
                .cast(
                    new PeriodKey<>(
                        period.key(), period.start().minus(period.length()), period.length())))
        : null;
  }

  @Override
  public long heapBytes(Object id) {
    return id instanceof Blob blob ? blob.heapBytes() : Sizes.scalar(id);
  }
}
