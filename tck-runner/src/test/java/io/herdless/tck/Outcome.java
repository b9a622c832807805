package io.herdless.tck;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How one TCK test ended.
 *
 * @param kind {@code passes}, {@code refused} and the operation, or {@code fails}
 * @param thrown null if it passed
 */
record Outcome(String kind, Throwable thrown) {
  static final Outcome PASSED = new Outcome("passes", null);
  static final String FAILS = "fails";
  static final String REFUSED = "refused";

  private static final Pattern REFUSAL =
      Pattern.compile(
          "' refuses (?:a |the )?(expiry policy|[\\w.]+).*: Herdless values are immutable");

  /** A refusal is known by its type, by where it was made and by what it says. */
  static Outcome of(Throwable thrown) {
    for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
      if (cause instanceof UnsupportedOperationException
          && cause
              .getStackTrace()[0]
              .getClassName()
              .equals("io.herdless.internal.jcache.Refusal")) {
        Matcher message = REFUSAL.matcher(cause.getMessage());
        if (message.find()) {
          return new Outcome(REFUSED + " " + message.group(1), thrown);
        }
      }
    }
    return new Outcome(FAILS, thrown);
  }

  boolean isRefusal() {
    return kind.startsWith(REFUSED);
  }
}
