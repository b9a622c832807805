package io.herdless.internal.codec;

import java.util.Arrays;

/** Reads what a {@link Sink} wrote, trusting no length. */
public final class Source {
  private final byte[] bytes;
  private int at;

  public Source(byte[] bytes) {
    this.bytes = bytes;
  }

  public int remaining() {
    return bytes.length - at;
  }

  public int u8() {
    if (at == bytes.length) {
      throw new Unconvertible("the bytes end too soon");
    }
    return bytes[at++] & 0xFF;
  }

  public long fixed(int width) {
    long value = 0;
    for (int i = 0; i < width; i++) {
      value = (value << 8) | u8();
    }
    return value;
  }

  public long unsigned() {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      int next = u8();
      value |= (long) (next & 0x7F) << shift;
      if (next < 0x80) {
        return value;
      }
    }
    throw new Unconvertible("a number in the bytes is too long");
  }

  public long signed() {
    long value = unsigned();
    return (value >>> 1) ^ -(value & 1);
  }

  public int int32() {
    return Math.toIntExact(signed());
  }

  /** Reads the number of some things that take at least a byte each. */
  public int count() {
    long count = unsigned();
    if (count < 0 || count > remaining()) {
      throw new Unconvertible("a length in the bytes runs past their end");
    }
    return (int) count;
  }

  public byte[] sized() {
    int length = count();
    at += length;
    return Arrays.copyOfRange(bytes, at - length, at);
  }

  public String text() {
    return text(count());
  }

  public String text(int length) {
    String text = Wtf8.decode(bytes, at, length);
    if (text == null) {
      throw new Unconvertible("the bytes are not UTF-8");
    }
    at += length;
    return text;
  }
}
