package io.herdless.internal.transport.v1;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.transport.Protobuf;
import java.net.ProtocolException;
import java.util.Arrays;

/** Reads the fields of one protobuf message, trusting no length. */
public final class FieldReader {
  private final byte[] bytes;
  private final int end;
  private int at;

  public FieldReader(byte[] bytes) {
    this(bytes, 0, bytes.length);
  }

  FieldReader(byte[] bytes, int offset, int length) {
    this.bytes = bytes;
    at = offset;
    end = offset + length;
  }

  /** The next field's tag, or 0 at the end. */
  public int tag() throws ProtocolException {
    if (at == end) {
      return 0;
    }
    long tag = varint();
    if (tag >>> 3 == 0 || tag >>> Integer.SIZE != 0) {
      throw new ProtocolException("a field has no valid number");
    }
    return (int) tag;
  }

  public long varint() throws ProtocolException {
    long value = 0;
    for (int i = 0; i < Protobuf.MAX_VARINT_BYTES; i++) {
      byte next = bytes[advance(1)];
      value |= (next & 0x7fL) << (7 * i);
      if (next >= 0) {
        return value;
      }
    }
    throw new ProtocolException("a number is too long");
  }

  int int32() throws ProtocolException {
    return (int) varint();
  }

  boolean bool() throws ProtocolException {
    return varint() != 0;
  }

  long fixed64() throws ProtocolException {
    int start = advance(Long.BYTES);
    long value = 0;
    for (int i = Long.BYTES - 1; i >= 0; i--) {
      value = value << 8 | (bytes[start + i] & 0xffL);
    }
    return value;
  }

  public boolean isAtEnd() {
    return at == end;
  }

  public byte[] bytes() throws ProtocolException {
    int start = advance(varint());
    return Arrays.copyOfRange(bytes, start, at);
  }

  public String text() throws ProtocolException {
    int start = advance(varint());
    String text = new String(bytes, start, at - start, UTF_8);
    // Bytes that are not UTF-8 would all read as one replacement character.
    if (text.indexOf(0xFFFD) >= 0) {
      byte[] again = text.getBytes(UTF_8);
      if (!Arrays.equals(again, 0, again.length, bytes, start, at)) {
        throw new ProtocolException("a string is not UTF-8");
      }
    }
    return text;
  }

  public FieldReader message() throws ProtocolException {
    int start = advance(varint());
    return new FieldReader(bytes, start, at - start);
  }

  /** Passes over a field that a later release added. */
  public void skip(int tag) throws ProtocolException {
    switch (tag & 7) {
      case Protobuf.VARINT -> varint();
      case Protobuf.FIXED64 -> advance(Long.BYTES);
      case Protobuf.BYTES -> advance(varint());
      case Protobuf.FIXED32 -> advance(Integer.BYTES);
      default -> throw new ProtocolException("a field has the unknown wire type " + (tag & 7));
    }
  }

  /** Returns where the bytes that it passes begin. */
  private int advance(long length) throws ProtocolException {
    if (length < 0 || length > end - at) {
      throw new ProtocolException("a field runs past the end of its message");
    }
    int start = at;
    at += (int) length;
    return start;
  }
}
