package io.herdless.internal.runtime;

import java.time.Duration;
import java.util.Locale;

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
    StringBuilder line = new StringBuilder(text.length());
    text.codePoints()
        .forEach(
            c -> {
              switch (Character.getType(c)) {
                case Character.CONTROL,
                    Character.FORMAT,
                    Character.SURROGATE,
                    Character.LINE_SEPARATOR,
                    Character.PARAGRAPH_SEPARATOR ->
                    line.append(String.format(Locale.ROOT, "\\u%04x", c));
                default -> line.appendCodePoint(c);
              }
            });
    return line.toString();
  }

  /** Writes a duration as the properties do. */
  public static String of(Duration duration) {
    long millis = duration.toMillis();
    return millis % 1000 == 0 ? millis / 1000 + "s" : millis + "ms";
  }
}
