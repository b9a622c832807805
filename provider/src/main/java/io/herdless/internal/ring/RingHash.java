package io.herdless.internal.ring;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import java.util.function.ToLongFunction;
import java.util.zip.CRC32;
import javax.cache.CacheException;

/** The hash that places peers and keys on a ring. Its results are compared unsigned. */
public record RingHash(String name, ToLongFunction<byte[]> function) {
  private static final Hasher64 XXH3_64 = Hashing.xxh3_64();

  public static final RingHash XXH3 = new RingHash("xxh3", XXH3_64::hashBytesToLong);
  public static final RingHash CRC_32 = new RingHash("crc32", RingHash::crc32);

  /** Finds the hash that {@code herdless.ring.hash} names. */
  public static RingHash named(String name, ClassLoader classLoader) {
    if (name.equals(XXH3.name)) {
      return XXH3;
    }
    return name.equals(CRC_32.name) ? CRC_32 : new RingHash(name, instantiate(name, classLoader));
  }

  private static ToLongFunction<byte[]> instantiate(String name, ClassLoader classLoader) {
    try {
      @SuppressWarnings("unchecked") // The call below checks the argument's type.
      ToLongFunction<byte[]> function =
          Class.forName(name, false, classLoader)
              .asSubclass(ToLongFunction.class)
              .getConstructor()
              .newInstance();
      long unused = function.applyAsLong(new byte[] {'0'});
      // The ring is given arrays that the cache keeps.
      return bytes -> function.applyAsLong(bytes.clone());
    } catch (ReflectiveOperationException | ClassCastException | LinkageError e) {
      throw new CacheException(
          "herdless.ring.hash is '"
              + name
              + "', but must be xxh3, crc32, or a public class that implements ToLongFunction<byte[]> and has a public constructor with no arguments: "
              + e,
          e);
    }
  }

  private static long crc32(byte[] bytes) {
    CRC32 crc = new CRC32();
    crc.update(bytes);
    return crc.getValue();
  }
}
