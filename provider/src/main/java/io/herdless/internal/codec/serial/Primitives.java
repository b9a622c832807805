package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.Sizes;
import java.nio.ByteBuffer;

/** Arrays of primitives, as big-endian bytes. */
final class Primitives {
  private Primitives() {}

  static byte[] toBytes(Object array, int length) {
    if (array instanceof byte[] bytes) {
      return bytes;
    }
    int width = Sizes.primitiveWidth(array.getClass().getComponentType(), 0);
    ByteBuffer bytes = ByteBuffer.allocate(Math.multiplyExact(length, width));
    if (array instanceof int[] items) {
      bytes.asIntBuffer().put(items);
    } else if (array instanceof long[] items) {
      bytes.asLongBuffer().put(items);
    } else if (array instanceof double[] items) {
      bytes.asDoubleBuffer().put(items);
    } else if (array instanceof float[] items) {
      bytes.asFloatBuffer().put(items);
    } else if (array instanceof short[] items) {
      bytes.asShortBuffer().put(items);
    } else if (array instanceof char[] items) {
      bytes.asCharBuffer().put(items);
    } else {
      for (boolean item : (boolean[]) array) {
        bytes.put((byte) (item ? 1 : 0));
      }
    }
    return bytes.array();
  }

  static void fill(Object array, ByteBuffer bytes) {
    if (array instanceof byte[] items) {
      bytes.get(items);
    } else if (array instanceof int[] items) {
      bytes.asIntBuffer().get(items);
    } else if (array instanceof long[] items) {
      bytes.asLongBuffer().get(items);
    } else if (array instanceof double[] items) {
      bytes.asDoubleBuffer().get(items);
    } else if (array instanceof float[] items) {
      bytes.asFloatBuffer().get(items);
    } else if (array instanceof short[] items) {
      bytes.asShortBuffer().get(items);
    } else if (array instanceof char[] items) {
      bytes.asCharBuffer().get(items);
    } else {
      boolean[] items = (boolean[]) array;
      for (int i = 0; i < items.length; i++) {
        items[i] = bytes.get() != 0;
      }
    }
  }
}
