package io.herdless.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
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
    return bytes[take(1)] & 0xFF;
  }

  public long fixed(int width) {
    int start = take(width);
    long value = 0;
    for (int i = 0; i < width; i++) {
      value = (value << 8) | (bytes[start + i] & 0xFF);
    }
    return value;
  }

  /** Another source of the same bytes, from here on. */
  public Source fork() {
    Source fork = new Source(bytes);
    fork.at = at;
    return fork;
  }

  /** Passes over these bytes, if they come next. */
  public boolean skip(byte[] expected) {
    int length = Math.min(expected.length, remaining());
    boolean found = Arrays.equals(bytes, at, at + length, expected, 0, expected.length);
    at += found ? length : 0;
    return found;
  }

  public ByteBuffer slice(int length) {
    return ByteBuffer.wrap(bytes, take(length), length);
  }

  /** Reads what {@link Sink#javaText} wrote. */
  public String javaText() throws IOException {
    int length = (int) fixed(2);
    int start = take(length);
    for (int i = start; i < start + length; i++) {
      if (bytes[i] < 0) {
        return new DataInputStream(new ByteArrayInputStream(bytes, start - 2, 2 + length))
            .readUTF();
      }
    }
    return new String(bytes, start, length, ISO_8859_1);
  }

  private int take(int length) {
    if (length > remaining()) {
      throw new Unconvertible("the bytes end too soon");
    }
    at += length;
    return at - length;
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
