package io.herdless.internal.settings;

import io.herdless.internal.Text;
import java.util.List;
import java.util.regex.Pattern;

/** Tidies text that people typed, and makes it fit to show in a message. */
public final class Pasted {
  private static final int LONGEST_SHOWN = 200;
  private static final Pattern SEPARATOR = Pattern.compile("[,;\\s\\p{Z}]+");

  private Pasted() {}

  /** Strips white space, with the no-break and zero-width kinds that pasted text brings. */
  public static String strip(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isBlank(text.charAt(start))) {
      start++;
    }
    while (start < end && isBlank(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  /** Splits a list at commas, semicolons and white space, and tidies each item. */
  public static List<String> items(String list) {
    return SEPARATOR.splitAsStream(list).map(Pasted::tidy).filter(item -> !item.isEmpty()).toList();
  }

  /** Returns text in quotes, on one line, cut short if long, and without a URL's credentials. */
  public static String quote(String text) {
    int at = text.lastIndexOf('@');
    int scheme = text.indexOf("://");
    String shown =
        at < 0
            ? text
            : text.substring(0, scheme >= 0 && scheme < at ? scheme + 3 : 0)
                + "..."
                + text.substring(at);
    return '"'
        + Text.escape(
            Text.abbreviate(shown, LONGEST_SHOWN),
            c -> c != ' ' && (isBlank(c) || Character.isISOControl(c)))
        + '"';
  }

  /** Drops white space, trailing commas, and one pair of quotes around the whole. */
  static String tidy(String text) {
    int end = text.length();
    while (end > 0 && (isBlank(text.charAt(end - 1)) || text.charAt(end - 1) == ',')) {
      end--;
    }
    return strip(unquote(text.substring(0, end)));
  }

  /** Drops white space, and then one pair of quotes around the whole. */
  static String unquote(String text) {
    String stripped = strip(text);
    boolean quoted =
        stripped.length() >= 2
            && (stripped.charAt(0) == '"' || stripped.charAt(0) == '\'')
            && stripped.indexOf(stripped.charAt(0), 1) == stripped.length() - 1;
    return quoted ? stripped.substring(1, stripped.length() - 1) : stripped;
  }

  private static boolean isBlank(int c) {
    return Character.isWhitespace(c)
        || Character.isSpaceChar(c)
        || Character.getType(c) == Character.FORMAT;
  }
}
