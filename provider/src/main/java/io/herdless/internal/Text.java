package io.herdless.internal;

import java.time.Duration;
import java.util.Locale;
import java.util.function.IntPredicate;

/** Makes text fit for a message or a log line. */
public final class Text {
  private Text() {}

  /** Cuts text to a length, marking the cut, and never between the halves of a character. */
  public static String abbreviate(String text, int maxLength) {
    if (text.length() <= maxLength) {
      return text;
    }
    int end = Character.isHighSurrogate(text.charAt(maxLength - 1)) ? maxLength - 1 : maxLength;
    return text.substring(0, end) + "...";
  }

  /** Escapes whatever could start a new line, steer a terminal or reorder the text around it. */
  public static String oneLine(String text) {
    return escape(text, Text::isUnprintable);
  }

  /** Writes the chosen code points as Java does in a literal. */
  public static String escape(String text, IntPredicate chosen) {
    StringBuilder escaped = new StringBuilder(text.length());
    text.codePoints()
        .forEach(
            c -> {
              if (chosen.test(c)) {
                escaped.append(String.format(Locale.ROOT, "\\u%04x", c));
              } else {
                escaped.appendCodePoint(c);
              }
            });
    return escaped.toString();
  }

  /** Writes a duration as the properties do. */
  public static String of(Duration duration) {
    long millis = duration.toMillis();
    return millis % 1000 == 0 ? millis / 1000 + "s" : millis + "ms";
  }

  private static boolean isUnprintable(int codePoint) {
    return switch (Character.getType(codePoint)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.SURROGATE,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          true;
      default -> false;
    };
  }
}
