package io.herdless.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.jspecify.annotations.Nullable;

/**
 * UTF-8, extended so that every Java string has bytes of its own: an unpaired surrogate takes the
 * three bytes that its code point would. The JDK's fast coders run first, and the loops here only
 * when their output holds the character that they substitute for bad input.
 */
public final class Wtf8 {
  private Wtf8() {}

  public static byte[] encode(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    for (byte b : bytes) {
      if (b == '?') {
        int length = length(text);
        return length == bytes.length ? bytes : encodeByCodePoint(text, length);
      }
    }
    return bytes;
  }

  public static int length(String text) {
    long length = 0;
    for (int i = 0; i < text.length(); ) {
      int point = text.codePointAt(i);
      length += width(point);
      i += Character.charCount(point);
    }
    return Math.toIntExact(length);
  }

  public static @Nullable String decode(byte[] bytes) {
    return decode(bytes, 0, bytes.length);
  }

  /** Returns null unless {@link #encode} gives exactly these bytes for some string. */
  public static @Nullable String decode(byte[] bytes, int offset, int length) {
    String text = new String(bytes, offset, length, UTF_8);
    return text.indexOf(0xFFFD) < 0 ? text : decodeByCodePoint(bytes, offset, offset + length);
  }

  private static int width(int point) {
    return point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  }

  private static byte[] encodeByCodePoint(String text, int length) {
    byte[] bytes = new byte[length];
    int at = 0;
    for (int i = 0; i < text.length(); ) {
      int point = text.codePointAt(i);
      i += Character.charCount(point);
      int width = width(point);
      int shift = 6 * (width - 1);
      bytes[at++] = (byte) (width == 1 ? point : (0xFF00 >> width) | (point >> shift));
      for (shift -= 6; shift >= 0; shift -= 6) {
        bytes[at++] = (byte) (0x80 | ((point >> shift) & 0x3F));
      }
    }
    return bytes;
  }

  private static @Nullable String decodeByCodePoint(byte[] bytes, int from, int to) {
    StringBuilder text = new StringBuilder(to - from);
    int previous = 0;
    for (int at = from; at < to; ) {
      int lead = bytes[at++] & 0xFF;
      int width = lead < 0x80 ? 1 : lead < 0xC0 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
      if (width == 0 || lead > 0xF4 || width - 1 > to - at) {
        return null;
      }
      int point = width == 1 ? lead : lead & (0x7F >> width);
      for (int i = 1; i < width; i++) {
        int next = bytes[at++];
        if ((next & 0xC0) != 0x80) {
          return null;
        }
        point = (point << 6) | (next & 0x3F);
      }
      boolean splitPair = previous >> 10 == 0xD800 >> 10 && point >> 10 == 0xDC00 >> 10;
      if (width(point) != width || point > Character.MAX_CODE_POINT || splitPair) {
        return null;
      }
      text.appendCodePoint(point);
      previous = point;
    }
    return text.toString();
  }
}
