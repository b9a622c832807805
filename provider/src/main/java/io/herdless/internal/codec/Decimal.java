package io.herdless.internal.codec;

/** A whole number as the ASCII of its {@code toString()}, made without the string. */
public final class Decimal {
  private Decimal() {}

  public static int length(long number) {
    int length = number < 0 ? 2 : 1;
    for (long rest = number / 10; rest != 0; rest /= 10) {
      length++;
    }
    return length;
  }

  public static byte[] encode(long number) {
    byte[] bytes = new byte[length(number)];
    bytes[0] = '-';
    long rest = number;
    for (int i = bytes.length - 1; i >= (number < 0 ? 1 : 0); i--) {
      bytes[i] = (byte) ('0' + Math.abs(rest % 10));
      rest /= 10;
    }
    return bytes;
  }
}
