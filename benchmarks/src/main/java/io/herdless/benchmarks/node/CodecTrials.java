package io.herdless.benchmarks.node;

import io.herdless.benchmarks.node.Trial.Expected;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.codec.types.OwnPackages;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.UncheckedIOException;
import java.lang.ref.Reference;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/** Herdless's codec and the JDK's serialization, with no cache and no network around them. */
final class CodecTrials {
  /** Small values are weighed many at a time, so that the JVM's own few objects do not count. */
  private static final int ROWS_TO_WEIGH = 5000;

  /** The format of a cache that the starter makes: untyped, by value, with the default classes. */
  private final ValueFormat<Object> format =
      new Formats(
              "products",
              CodecTrials.class.getClassLoader(),
              new AllowList(List.of(), OwnPackages.NONE.with(List.of(CatalogNode.PACKAGE)), true))
          .values(Object.class, null, true);

  Trial<Held> hold(Object value, Expected expected) {
    Held sample = format.hold(value);
    return holding(
        expected,
        () -> format.hold(value),
        " bytes="
            + sample.length()
            + " budget="
            + sample.heapBytes()
            + " heap="
            + liveHeapOfOne(value, expected.rows()));
  }

  Trial<Object> decode(Object value, Expected expected) {
    Held received = received(value);
    return Trial.of(expected, () -> format.read(received));
  }

  Trial<Held> firstRead(Object value, Expected expected) {
    Held received = received(value);
    return holding(expected, () -> format.hold(received, format.read(received)), "");
  }

  Trial<Object> copy(Object value, Expected expected) {
    Held held = format.hold(value);
    return Trial.of(expected, () -> format.read(held));
  }

  static Trial<byte[]> jdkWrite(Object value, Expected expected) {
    return new Trial<>(
        expected,
        () -> serialize(value),
        (bytes, row) -> requireBytes(bytes.length, expected),
        CodecTrials::deserialize,
        () -> calls -> {},
        " bytes=" + serialize(value).length);
  }

  static Trial<Object> jdkRead(Object value, Expected expected) {
    byte[] bytes = serialize(value);
    return Trial.of(expected, () -> deserialize(bytes));
  }

  private Held received(Object value) {
    return Held.ofBytes(format.hold(value).bytes());
  }

  /**
   * Each held value comes from an original of its own, which is then dropped as a loader's is.
   * Otherwise the strings that it shares with the original would weigh nothing.
   */
  private long liveHeapOfOne(Object value, int rows) {
    byte[] original = serialize(value);
    Held[] held = new Held[Math.max(1, ROWS_TO_WEIGH / rows)];
    for (int i = 0; i < held.length; i++) {
      held[i] = format.hold(deserialize(original));
    }
    try {
      long with = Heap.liveBytes();
      Arrays.fill(held, null);
      return (with - Heap.liveBytes()) / held.length;
    } finally {
      // If one of these died between the two counts, it would be weighed too.
      Reference.reachabilityFence(held);
      Reference.reachabilityFence(original);
      Reference.reachabilityFence(value);
    }
  }

  private Trial<Held> holding(Expected expected, Supplier<Held> call, String sizes) {
    return new Trial<>(
        expected,
        call,
        // It asks for the bytes, so that the work of making them cannot be put off.
        (held, row) -> requireBytes(held.bytes().length, expected),
        format::read,
        () -> calls -> {},
        sizes);
  }

  private static void requireBytes(int length, Expected expected) {
    if (length < expected.rows()) {
      throw new IllegalStateException(length + " bytes cannot hold " + expected);
    }
  }

  private static byte[] serialize(Object value) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  private static Object deserialize(byte[] bytes) {
    try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      return in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException(e);
    }
  }
}
