package io.herdless.internal.transport.v1;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.codec.Sink;
import java.util.List;

/** Writes the fields of one protobuf message. As in proto3, a zero or empty scalar is left out. */
public final class FieldWriter {
  private final Sink out;

  public FieldWriter(int expectedBytes) {
    out = new Sink(expectedBytes);
  }

  FieldWriter uint32(int tag, int value) {
    return uint64(tag, Integer.toUnsignedLong(value));
  }

  public FieldWriter uint64(int tag, long value) {
    if (value != 0) {
      out.unsigned(tag).unsigned(value);
    }
    return this;
  }

  FieldWriter bool(int tag, boolean value) {
    return uint32(tag, value ? 1 : 0);
  }

  FieldWriter fixed64(int tag, long value) {
    if (value != 0) {
      out.unsigned(tag).fixed(Long.reverseBytes(value), Long.BYTES);
    }
    return this;
  }

  public FieldWriter text(int tag, String value) {
    return value.isEmpty() ? this : bytes(tag, value.getBytes(UTF_8));
  }

  /** Writes even an empty array, which as a message or an item of a list means something. */
  public FieldWriter bytes(int tag, byte[] value) {
    out.unsigned(tag).sized(value);
    return this;
  }

  public FieldWriter packed(int tag, List<Long> values) {
    Sink run = new Sink();
    values.forEach(run::unsigned);
    return values.isEmpty() ? this : bytes(tag, run.toArray());
  }

  public byte[] toBytes() {
    return out.toArray();
  }
}
