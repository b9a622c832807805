package io.herdless.internal.settings;

import static java.util.Comparator.comparingInt;

import io.herdless.internal.settings.Property.Scope;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds what a misspelt name was meant to be. Letter case and punctuation count for nothing. */
final class Spelling {
  private static final int SLIP = 2;
  private static final int LONGEST_COMPARED = 200;
  private static final Pattern FOR_ONE_CACHE = Pattern.compile("(?is).{0,12}?caches?[._](.+)");

  private Spelling() {}

  static String nearest(String written, Collection<String> valid) {
    return Collections.min(valid, comparingInt(candidate -> distance(written, candidate)));
  }

  /** Returns the valid name nearest to a property's or an environment variable's. */
  static String nearestName(String written) {
    List<String> caches = possibleCaches(written);
    List<String> valid = new ArrayList<>();
    for (Property property : Property.values()) {
      if (property.scope() != Scope.ONE_CACHE) {
        valid.add(property.fullName());
      } else if (distance(written, property.fullName()) <= 1) {
        return property.fullName("NAME");
      }
      if (property.scope() != Scope.NODE) {
        caches.forEach(cache -> valid.add(property.fullName(cache)));
      }
    }
    return nearest(written, valid);
  }

  /** Returns the node's property that a name tries to set for one cache, if it does. */
  static Optional<Property> nodePropertyOnCache(String written) {
    String variable = Property.variable(written);
    if (variable.startsWith(Property.variable(Property.CACHE_PREFIX))) {
      for (Property property : Property.values()) {
        if (property.scope() == Scope.NODE && variable.endsWith("_" + property.name())) {
          return Optional.of(property);
        }
      }
    }
    return Optional.empty();
  }

  /** Returns what a name that lacks the prefix was meant to be, unless it is plainly foreign. */
  static Optional<String> nearMiss(String written) {
    String letters = letters(written);
    String meant = nearestName(written);
    int prefix = written.indexOf("." + Property.PREFIX);
    if (prefix >= 0 && PropertyName.parse(written.substring(prefix + 1)).isPresent()) {
      return Optional.of(written.substring(prefix + 1));
    } else if (letters.startsWith("herdless") || distance(written, meant) <= SLIP) {
      return Optional.of(meant);
    }
    String prefixed = nearestName(Property.PREFIX + written);
    return distance(Property.PREFIX + written, prefixed) == 0
        ? Optional.of(prefixed)
        : Optional.empty();
  }

  /**
   * Returns an invalid name fit to show. When the equals sign is lost or mistyped, a secret becomes
   * the tail of the name.
   */
  static String shown(String written) {
    Matcher secret = Pattern.compile("(?i)secret|password").matcher(written);
    boolean mayHoldValue =
        secret.find()
            && secret.end() < written.length()
            && distance(written, nearestName(written)) > SLIP;
    return Pasted.quote(
        mayHoldValue
            ? written.substring(0, secret.end()) + "..."
            : written.replaceFirst("(?s)([=:\\s]).+", "$1..."));
  }

  private static List<String> possibleCaches(String written) {
    List<String> caches = new ArrayList<>();
    Matcher matcher = FOR_ONE_CACHE.matcher(written);
    if (written.length() <= LONGEST_COMPARED && matcher.matches()) {
      String rest = matcher.group(1).replaceFirst("(?is)([=:]|secret|password).*", "");
      for (int end = 1; end < rest.length(); end++) {
        if (".-_".indexOf(rest.charAt(end)) >= 0) {
          caches.add(rest.substring(0, end));
        }
      }
    }
    return caches;
  }

  private static String letters(String name) {
    return name.substring(0, Math.min(name.length(), LONGEST_COMPARED))
        .toLowerCase(Locale.ROOT)
        .replaceAll("[^\\p{L}\\p{N}]", "");
  }

  /** Levenshtein's distance. */
  private static int distance(String one, String other) {
    String from = letters(one);
    String to = letters(other);
    int[] row = new int[to.length() + 1];
    for (int j = 0; j < row.length; j++) {
      row[j] = j;
    }
    for (int i = 1; i <= from.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j < row.length; j++) {
        int replaced = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
