package io.herdless.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Struct;
import com.google.protobuf.Value;
import io.herdless.Codec;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.tagged.Tag;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.codec.types.OwnPackages;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Types and shorthands that the codec tests share. */
final class Samples {
  private Samples() {}

  enum Color {
    RED,
    GREEN {}
  }

  record Point(int x, int y) {}

  record Box(Object content) {}

  record Order(String id, List<Point> points, BigDecimal total, Optional<Color> color) {}

  /** A classic Serializable class with value equality. */
  static final class Bag implements Serializable {
    private static final long serialVersionUID = 1;
    final Object[] items;

    Bag(Object... items) {
      this.items = items;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Bag bag && Arrays.deepEquals(items, bag.items);
    }

    @Override
    public int hashCode() {
      return Arrays.deepHashCode(items);
    }
  }

  static final class Reversing implements Codec<String> {
    @Override
    public byte[] encode(String text) {
      return new StringBuilder(text).reverse().toString().getBytes(UTF_8);
    }

    @Override
    public String decode(byte[] bytes) {
      String text = new StringBuilder(new String(bytes, UTF_8)).reverse().toString();
      Arrays.fill(bytes, (byte) 0);
      return text;
    }
  }

  static Formats formats(String... allowed) {
    return new Formats(
        "things", Samples.class.getClassLoader(), AllowList.strict(List.of(allowed)));
  }

  /** As a cache has them by default, where these tests are the application. */
  static Formats ordinary() {
    return new Formats(
        "things",
        Samples.class.getClassLoader(),
        new AllowList(List.of(), OwnPackages.NONE.withOwnerOf(Samples.class), true));
  }

  /** What a peer gets of a value, in an untyped cache with the default settings. */
  @SuppressWarnings("unchecked")
  static <V> V sent(V value) {
    byte[] bytes = ordinary().values(Object.class, null, true).hold(value).bytes();
    return (V) ordinary().values(Object.class, null, true).read(Held.ofBytes(bytes));
  }

  /** What a caller on the owner gets of it. */
  @SuppressWarnings("unchecked")
  static <V> V hit(V value) {
    ValueFormat<Object> values = ordinary().values(Object.class, null, true);
    return (V) values.read(values.hold(value));
  }

  /** Untyped, with {@link Bag} allowed. */
  static KeyFormat<Object> anyKeys() {
    return formats(Bag.class.getName()).keys(Object.class, null);
  }

  static ValueFormat<Object> anyValues() {
    return formats(Bag.class.getName()).values(Object.class, null, true);
  }

  static <K> byte[] bytes(KeyFormat<K> keys, K key) {
    return keys.bytes(keys.id(key));
  }

  static Struct struct(String... names) {
    Struct.Builder struct = Struct.newBuilder();
    for (String name : names) {
      struct.putFields(name, Value.newBuilder().setStringValue(name + "!").build());
    }
    return struct.build();
  }

  static byte[] serialize(Object object) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(object);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  /** What a peer would send for a Java serialization stream. */
  static Held fromPeer(byte[] stream) {
    return Held.ofBytes(new Sink().u8(0xFF).u8(Tag.SERIALIZED).sized(stream).toArray());
  }
}
