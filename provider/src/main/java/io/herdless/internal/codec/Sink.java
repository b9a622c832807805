package io.herdless.internal.codec;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.Arrays;

/** A growing array of bytes. */
public final class Sink {
  private byte[] bytes;
  private int size;

  public Sink() {
    this(48);
  }

  public Sink(int expectedBytes) {
    bytes = new byte[expectedBytes];
  }

  public Sink u8(int value) {
    reserve(1);
    bytes[size++] = (byte) value;
    return this;
  }

  public Sink fixed(long value, int width) {
    reserve(width);
    for (int i = 0; i < width; i++) {
      bytes[size + i] = (byte) (value >>> (8 * (width - 1 - i)));
    }
    size += width;
    return this;
  }

  /** A length and the text, as {@link DataOutputStream#writeUTF} has them. */
  public Sink javaText(String text) throws IOException {
    int length = text.length();
    reserve(2 + length);
    for (int i = 0; i < length; i++) {
      char next = text.charAt(i);
      if (next == 0 || next > 0x7F || length > 0xFFFF) {
        ByteArrayOutputStream other = new ByteArrayOutputStream();
        new DataOutputStream(other).writeUTF(text);
        return raw(other.toByteArray());
      }
      bytes[size + 2 + i] = (byte) next;
    }
    fixed(length, 2);
    size += length;
    return this;
  }

  public Sink unsigned(long value) {
    long rest = value;
    for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
      u8((int) rest | 0x80);
    }
    return u8((int) rest);
  }

  public Sink signed(long value) {
    return unsigned((value << 1) ^ (value >> 63));
  }

  public Sink raw(byte[] more) {
    reserve(more.length);
    System.arraycopy(more, 0, bytes, size, more.length);
    size += more.length;
    return this;
  }

  public Sink sized(byte[] more) {
    return unsigned(more.length).raw(more);
  }

  public Sink text(String text) {
    return sized(Wtf8.encode(text));
  }

  public int size() {
    return size;
  }

  public void truncate(int newSize) {
    size = newSize;
  }

  public byte[] toArray() {
    return Arrays.copyOf(bytes, size);
  }

  private void reserve(int more) {
    if (more > bytes.length - size) {
      bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size, more), size + size / 2));
    }
  }
}
