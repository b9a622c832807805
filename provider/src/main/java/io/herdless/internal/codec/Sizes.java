package io.herdless.internal.codec;

import java.util.UUID;

/** The heap that single objects take on HotSpot. */
public final class Sizes {
  public static final int REFERENCE =
      System.getProperty("java.vm.compressedOopsMode") != null ? 4 : 8;
  private static final int HEADER = 12;
  private static final int ARRAY_HEADER = 16;
  public static final long STRING = instance(1, 6);

  private Sizes() {}

  public static long instance(int references, long primitiveBytes) {
    return align(HEADER + (long) references * REFERENCE + primitiveBytes);
  }

  public static long array(long length, int width) {
    return align(ARRAY_HEADER + length * width);
  }

  public static long string(int length, boolean latin1) {
    return STRING + array(length, latin1 ? 1 : 2);
  }

  static boolean isLatin1(String text) {
    int bits = 0;
    for (int i = 0; i < text.length(); i++) {
      bits |= text.charAt(i);
    }
    return bits <= 0xFF;
  }

  /** The size of a string, boxed primitive, UUID or enum constant. */
  public static long scalar(Object object) {
    if (object instanceof String text) {
      return string(text.length(), isLatin1(text));
    } else if (object instanceof Enum || object instanceof Boolean) {
      return 0;
    } else if (object instanceof UUID) {
      return instance(0, 16);
    }
    return instance(0, object instanceof Long || object instanceof Double ? 8 : 4);
  }

  public static int primitiveWidth(Class<?> type, int ifReference) {
    if (!type.isPrimitive()) {
      return ifReference;
    } else if (type == long.class || type == double.class) {
      return 8;
    } else if (type == int.class || type == float.class) {
      return 4;
    }
    return type == short.class || type == char.class ? 2 : 1;
  }

  private static long align(long size) {
    return (size + 7) & ~7L;
  }
}
