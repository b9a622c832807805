package io.herdless.internal.settings;

import java.util.function.Function;
import java.util.regex.Pattern;
import javax.cache.CacheException;

/**
 * One property's value, and where it was set.
 *
 * @param name as it was written
 * @param text empty if the property is not set and has no default
 */
record Setting(Property property, String name, Origin origin, String text) {
  private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{[^${}]+}|^\\$\\(\\w+\\)$");
  private static final Pattern NEXT_PROPERTY =
      Pattern.compile("(?i)herdless[._]([\\w.-]{1,200}\\s*=|[\\w.-]{0,20}(secret|password)[:\\s])");

  /** A source of settings. The one with the higher rank wins. */
  record Origin(Rank rank, String description) {}

  enum Rank {
    DEFAULT,
    FILE,
    ENVIRONMENT,
    SYSTEM,
    GIVEN
  }

  static Setting byDefault(Property property, Protocol protocol) {
    return new Setting(
        property,
        property.fullName(),
        new Origin(Rank.DEFAULT, "the defaults"),
        property.defaultFor(protocol));
  }

  boolean isEmpty() {
    return text.isEmpty();
  }

  /** Applies a parser, which reports a fault as an {@link IllegalArgumentException}. */
  <T> T parse(Function<String, T> parser) {
    if (NEXT_PROPERTY.matcher(text).find()) {
      // The other property may be a secret, so the value is not shown.
      throw refuse("its value runs on into another property; is there a stray backslash or quote?");
    }
    if (PLACEHOLDER.matcher(text).find()) {
      throw refuse(
          "its value holds a placeholder, which Herdless does not expand; set the value itself,"
              + " for example in the environment");
    }
    try {
      return parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw refuse(String.valueOf(e.getMessage()));
    }
  }

  void needs(Setting other, String meaning) {
    if (!isEmpty() && other.isEmpty()) {
      throw refuse("it needs " + other.property.fullName() + ", " + meaning);
    }
  }

  CacheException refuse(String fault) {
    return new CacheException("Cannot use " + this + ": " + fault);
  }

  /** Leaves the value out, since it may be a secret. */
  @Override
  public String toString() {
    return name + " (from " + origin.description() + ")";
  }
}
