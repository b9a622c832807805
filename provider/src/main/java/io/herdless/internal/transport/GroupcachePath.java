package io.herdless.internal.transport;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.group.CacheId;
import java.io.ByteArrayOutputStream;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The {@code group/key} part of a groupcache URL. A key is any bytes, not only text. */
final class GroupcachePath {
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  final String group;
  final byte[] key;

  private GroupcachePath(String group, byte[] key) {
    this.group = group;
    this.key = key;
  }

  /** Go has no versions, so a version becomes part of the group's name. */
  static String groupOf(CacheId cache) {
    return cache.version().isEmpty() ? cache.name() : cache.name() + "@" + cache.version();
  }

  /**
   * Returns the encoded path, or null if the peer would read another from it: OkHttp drops dot
   * segments, and Go's server splits at the first slash after it has decoded the path.
   */
  static @Nullable String encode(String group, byte[] key) {
    String first = escape(group.getBytes(UTF_8));
    String second = escape(key);
    return group.isEmpty() || group.contains("/") || isDots(first) || isDots(second)
        ? null
        : first + "/" + second;
  }

  /** Returns null if the path is malformed. */
  static @Nullable GroupcachePath parse(String path) {
    int slash = path.indexOf('/');
    if (slash < 0) {
      return null;
    }
    byte[] group = unescape(path.substring(0, slash));
    byte[] key = unescape(path.substring(slash + 1));
    return group == null || key == null ? null : new GroupcachePath(new String(group, UTF_8), key);
  }

  private static boolean isDots(String segment) {
    return segment.equals(".") || segment.equals("..");
  }

  /** Never writes a plus, which Go's client means as a space and its server reads as a plus. */
  static String escape(byte[] bytes) {
    StringBuilder text = new StringBuilder(bytes.length);
    for (byte b : bytes) {
      boolean plain =
          (b >= 'a' && b <= 'z')
              || (b >= 'A' && b <= 'Z')
              || (b >= '0' && b <= '9')
              || b == '-'
              || b == '.'
              || b == '_'
              || b == '~';
      if (plain) {
        text.append((char) b);
      } else {
        HEX.toHexDigits(text.append('%'), b);
      }
    }
    return text.toString();
  }

  static byte @Nullable [] unescape(String text) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(text.length());
    int i = 0;
    while (i < text.length()) {
      char c = text.charAt(i++);
      if (c == '%') {
        if (i + 2 > text.length()
            || !HexFormat.isHexDigit(text.charAt(i))
            || !HexFormat.isHexDigit(text.charAt(i + 1))) {
          return null;
        }
        bytes.write(HexFormat.fromHexDigits(text, i, i + 2));
        i += 2;
      } else if (c > '~') {
        return null;
      } else {
        bytes.write(c == '+' ? ' ' : c);
      }
    }
    return bytes.toByteArray();
  }
}
