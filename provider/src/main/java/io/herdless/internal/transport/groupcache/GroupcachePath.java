package io.herdless.internal.transport.groupcache;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.internal.peer.CacheId;
import io.herdless.internal.transport.server.Routes;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * What follows the base path in a groupcache URL. A key is any bytes, not only text.
 *
 * <p>Go's form is {@code group/key}. Herdless also reads {@code ?group/key}, for a key that a Go
 * node must not be asked for: Go finds that malformed at once, and loads nothing.
 */
final class GroupcachePath {
  /** Go's server takes 1 MiB of head, and may reset the connection of a longer one. */
  static final int MAX_LENGTH = (1 << 20) - (32 << 10);

  private static final String HERDLESS_ONLY = "?";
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
   * Returns Go's form if that is allowed and can give no other key's value, else the Herdless form,
   * or null if the key is too long for both.
   */
  static @Nullable String encode(String group, byte[] key, boolean goMayAnswer) {
    String first = escape(group.getBytes(UTF_8));
    String second = escape(key);
    // OkHttp drops dot segments, and Go's server decodes the path before it splits it.
    boolean arrives = !group.isEmpty() && !group.contains("/") && !isDots(first) && !isDots(second);
    // Go nodes turn a space into a plus among themselves, and may keep the wrong value they get.
    boolean trusted = !first.contains("%20") && !second.contains("%20");
    String path = (goMayAnswer && arrives && trusted ? "" : HERDLESS_ONLY) + first + "/" + second;
    return path.length() > MAX_LENGTH ? null : path;
  }

  static boolean isHerdlessOnly(String path) {
    return path.startsWith(HERDLESS_ONLY);
  }

  /** Reads either form, or returns null if the path is malformed. */
  static @Nullable GroupcachePath parse(String target) {
    String path =
        Routes.withoutQuery(
            isHerdlessOnly(target) ? target.substring(HERDLESS_ONLY.length()) : target);
    int slash = path.indexOf('/');
    if (slash < 0) {
      return null;
    }
    byte[] group = unescape(path.substring(0, slash));
    byte[] key = unescape(path.substring(slash + 1));
    if (group == null || key == null) {
      return null;
    }
    String name = new String(group, UTF_8);
    // Bytes that are not UTF-8 would all read as one replacement character.
    return Arrays.equals(name.getBytes(UTF_8), group) ? new GroupcachePath(name, key) : null;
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
