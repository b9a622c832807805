package io.herdless.internal.codec.plain;

import io.herdless.internal.codec.Decimal;
import io.herdless.internal.codec.Encoding;
import io.herdless.internal.codec.Source;
import io.herdless.internal.codec.Unconvertible;
import io.herdless.internal.codec.Wtf8;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The form of a declared string, boxed primitive or UUID: text, but for floating point. */
public final class ScalarEncoding implements Encoding {
  private static final int LONGEST_NON_STRING = 36;
  private static final Map<Class<?>, ScalarEncoding> BY_TYPE =
      Map.of(
          String.class, text("string", text -> text),
          Boolean.class, text("boolean", Boolean::valueOf),
          Character.class, text("char", text -> text.charAt(0)),
          Byte.class, text("int8", Byte::valueOf),
          Short.class, text("int16", Short::valueOf),
          Integer.class, text("int32", Integer::valueOf),
          Long.class, text("int64", Long::valueOf),
          UUID.class, text("uuid", UUID::fromString),
          Float.class,
              new ScalarEncoding(
                  "float32",
                  x -> ByteBuffer.allocate(4).putInt(Float.floatToIntBits((Float) x)).array(),
                  bytes -> ByteBuffer.wrap(bytes).getFloat()),
          Double.class,
              new ScalarEncoding(
                  "float64",
                  x -> ByteBuffer.allocate(8).putLong(Double.doubleToLongBits((Double) x)).array(),
                  bytes -> ByteBuffer.wrap(bytes).getDouble()));

  private final String name;
  private final boolean string;
  private final Function<Object, byte[]> print;
  private final Function<byte[], Object> parse;

  private ScalarEncoding(
      String name, Function<Object, byte[]> print, Function<byte[], Object> parse) {
    this.name = name;
    this.string = name.equals("string");
    this.print = print;
    this.parse = parse;
  }

  private static ScalarEncoding text(String name, Function<String, Object> parse) {
    return new ScalarEncoding(
        name,
        object ->
            isWhole(object)
                ? Decimal.encode(((Number) object).longValue())
                : Wtf8.encode(object.toString()),
        bytes -> parse.apply(new Source(bytes).text(bytes.length)));
  }

  public static @Nullable ScalarEncoding of(Class<?> type) {
    return BY_TYPE.get(type);
  }

  public static boolean isScalar(Object object) {
    return object instanceof String
        || object instanceof Long
        || object instanceof Integer
        || BY_TYPE.containsKey(object.getClass());
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public byte[] encode(Object object) {
    return print.apply(object);
  }

  /** A scalar cannot change, and decodes to its equal, but for the payload of a NaN. */
  @Override
  public RoundTrip roundTrip(Object value) {
    byte[] bytes = encode(value);
    return new RoundTrip(
        bytes, value instanceof Float || value instanceof Double ? decode(bytes) : value);
  }

  @Override
  public Object decode(byte[] bytes) {
    Object object = ownId(bytes);
    if (object == null) {
      throw new Unconvertible("the bytes are not " + (string ? "UTF-8" : "a canonical " + name));
    }
    return object;
  }

  @Override
  public boolean isOwnId(Object key) {
    return true;
  }

  @Override
  public @Nullable Object ownId(byte[] bytes) {
    if (string) {
      return Wtf8.decode(bytes);
    }
    if (bytes.length > LONGEST_NON_STRING) {
      return null;
    }
    try {
      Object object = parse.apply(bytes);
      return Arrays.equals(bytes, encode(object)) ? object : null;
    } catch (RuntimeException malformed) {
      return null;
    }
  }

  @Override
  public boolean isPlainText(Object value) {
    return string || isWhole(value);
  }

  private static boolean isWhole(Object value) {
    return value instanceof Long || value instanceof Integer;
  }
}
