package io.herdless.internal.codec;

import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The id of a key that cannot be its own. Ordered, so that colliding ids stay quick to find. */
public final class Blob implements Comparable<Blob> {
  private static final long SHALLOW = Sizes.instance(1, Integer.BYTES);

  private final byte[] bytes;
  private final int hash;

  public Blob(byte[] bytes) {
    this.bytes = bytes;
    // Arrays.hashCode would give the many keys that differ in two adjacent bytes few hashes.
    int mixed = 0;
    for (byte b : bytes) {
      mixed = (mixed + b + 1) * 0x9E3779B1;
    }
    this.hash = mixed ^ (mixed >>> 15);
  }

  public byte[] bytes() {
    return bytes;
  }

  public long heapBytes() {
    return SHALLOW + Sizes.array(bytes.length, 1);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Blob blob && hash == blob.hash && Arrays.equals(bytes, blob.bytes);
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public int compareTo(Blob other) {
    return Arrays.compareUnsigned(bytes, other.bytes);
  }

  @Override
  public String toString() {
    int shown = Math.min(bytes.length, 64);
    return "0x" + HexFormat.of().formatHex(bytes, 0, shown) + (shown < bytes.length ? "..." : "");
  }
}
