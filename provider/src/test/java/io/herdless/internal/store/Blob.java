package io.herdless.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** A value for tests: some bytes, or none. */
public final class Blob {
  static final Blob ABSENT = new Blob(null);

  /** Weighs Latin-1 keys as a JVM with 4-byte references lays them out. */
  static final EntryLayout<String, Blob> LAYOUT =
      new EntryLayout<>() {
        @Override
        public long heapBytes(String key, Blob value) {
          return 24 + array(key.length()) + 16 + array(value.length());
        }

        private long array(int length) {
          return (16L + length + 7) & ~7;
        }

        @Override
        public byte[] keyBytes(String key) {
          return key.getBytes(UTF_8);
        }

        @Override
        public String key(byte[] bytes) {
          return new String(bytes, UTF_8);
        }

        @Override
        public byte @Nullable [] valueBytes(Blob value) {
          return value.bytes;
        }

        @Override
        public Blob value(byte @Nullable [] bytes) {
          return new Blob(bytes);
        }
      };

  private final byte @Nullable [] bytes;

  private Blob(byte @Nullable [] bytes) {
    this.bytes = bytes;
  }

  /** Bytes that follow from the seed, so that a torn or misplaced value shows. */
  static Blob of(Object seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed.hashCode()).nextBytes(bytes);
    return new Blob(bytes);
  }

  int length() {
    return bytes == null ? 0 : bytes.length;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Blob blob && Arrays.equals(bytes, blob.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    return bytes == null ? "absent" : bytes.length + " bytes, hash " + hashCode();
  }
}
