package io.herdless.internal.status;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.KeyFormat;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.function.Function;

/**
 * Reads a key that a person typed. The text becomes an object of the cache's key type, which the
 * cache's own format then encodes, so the bytes are those that a get would hash.
 *
 * <p>A format's name, which is part of the wire protocol, tells the key type.
 */
final class TypedKeys {
  private static final String ENUM = "enum:";

  /** The key's bytes, if it is of the named type. */
  static final class Reading {
    final String type;
    final byte[] bytes;

    private Reading(String type, byte[] bytes) {
      this.type = type;
      this.bytes = bytes;
    }
  }

  /** Its message tells a person why the text is no key. */
  static final class Unreadable extends Exception {
    private static final long serialVersionUID = 1;

    private Unreadable(String message) {
      super(message);
    }
  }

  private record Syntax(Class<?> type, String format, String hint, Function<String, ?> parse) {}

  private static final List<Syntax> SYNTAXES =
      List.of(
          new Syntax(String.class, "string", "any text", text -> text),
          new Syntax(Character.class, "char", "one character", TypedKeys::character),
          stripped(Boolean.class, "boolean", "true or false", TypedKeys::bool),
          stripped(Byte.class, "int8", "a whole number from -128 to 127", Byte::valueOf),
          stripped(Short.class, "int16", "a whole number that fits 16 bits", Short::valueOf),
          stripped(Integer.class, "int32", "a whole number that fits 32 bits", Integer::valueOf),
          stripped(Long.class, "int64", "a whole number that fits 64 bits", Long::valueOf),
          stripped(Float.class, "float32", "a number such as 1.5", Float::valueOf),
          stripped(Double.class, "float64", "a number such as 1.5", Double::valueOf),
          stripped(UUID.class, "uuid", "hex digits in groups of 8-4-4-4-12", TypedKeys::uuid),
          stripped(byte[].class, "bytes", "two hex digits a byte", HexFormat.of()::parseHex));

  /** In an untyped cache, "7", 7 and 7L are different keys, so each is answered for. */
  private static final List<Class<?>> UNTYPED_GUESSES =
      List.of(String.class, Integer.class, Long.class, UUID.class);

  private TypedKeys() {}

  static List<Reading> read(String text, KeyFormat<?> format) throws Unreadable {
    String name = format.name();
    if (name.startsWith(ENUM)) {
      return List.of(constant(text, format));
    }
    if (declares(name, Object.class)) {
      return guesses(text, format);
    }
    for (Syntax syntax : SYNTAXES) {
      if (name.equals(syntax.format) || declares(name, syntax.type)) {
        return List.of(reading(text, syntax, format));
      }
    }
    throw new Unreadable(
        "This cache's keys cannot be typed in: their form is "
            + name
            + ". In code, HerdlessCache.ownerOf tells.");
  }

  private static boolean declares(String format, Class<?> type) {
    return format.endsWith(":" + type.getName());
  }

  private static Reading constant(String text, KeyFormat<?> format) throws Unreadable {
    String type = format.name().substring(ENUM.length());
    byte[] bytes = text.strip().getBytes(UTF_8);
    try {
      var unused = format.key(format.idOfBytes(bytes));
      return new Reading(type, bytes);
    } catch (CodecException e) {
      throw new Unreadable("This cache's keys are of type " + type + ": type a constant's name.");
    }
  }

  private static List<Reading> guesses(String text, KeyFormat<?> format) throws Unreadable {
    List<Reading> readings = new ArrayList<>();
    for (Syntax syntax : SYNTAXES) {
      try {
        if (UNTYPED_GUESSES.contains(syntax.type)) {
          readings.add(reading(text, syntax, format));
        }
      } catch (Unreadable notOfThisType) {
        // The text may still be of another.
      }
    }
    if (readings.isEmpty()) {
      throw new Unreadable("This cache's key codec takes that neither as text nor as a number.");
    }
    return readings;
  }

  @SuppressWarnings("unchecked") // The format checks a key's type.
  private static Reading reading(String text, Syntax syntax, KeyFormat<?> format)
      throws Unreadable {
    String type = syntax.type.getSimpleName();
    try {
      Object key = syntax.parse.apply(text);
      return new Reading(type, format.bytes(((KeyFormat<Object>) format).id(key)));
    } catch (CodecException e) {
      throw new Unreadable(String.valueOf(e.getMessage()));
    } catch (IllegalArgumentException e) {
      throw new Unreadable("This cache's keys are of type " + type + ": type " + syntax.hint + ".");
    }
  }

  private static Syntax stripped(
      Class<?> type, String format, String hint, Function<String, ?> parse) {
    return new Syntax(type, format, hint, text -> parse.apply(text.strip()));
  }

  private static Character character(String text) {
    require(text.length() == 1);
    return text.charAt(0);
  }

  private static Boolean bool(String text) {
    require(text.equals("true") || text.equals("false"));
    return Boolean.valueOf(text);
  }

  /** The JDK's parser also takes groups that are too short or too long. */
  private static UUID uuid(String text) {
    UUID uuid = UUID.fromString(text);
    require(uuid.toString().equals(text.toLowerCase(Locale.ROOT)));
    return uuid;
  }

  private static void require(boolean condition) {
    if (!condition) {
      throw new IllegalArgumentException();
    }
  }
}
