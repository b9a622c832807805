package io.herdless.internal.codec.types;

import java.util.List;

/**
 * What one cache allows beyond its declared types and the JDK's value types.
 *
 * @param patterns each is a class name, {@code pkg.*} or {@code pkg.**}
 * @param libraries whether the vetted {@link LibraryTypes} are allowed
 */
public record AllowList(List<String> patterns, OwnPackages own, boolean libraries) {
  public static AllowList strict(List<String> patterns) {
    return new AllowList(patterns, OwnPackages.NONE, false);
  }

  boolean lists(String name) {
    for (String pattern : patterns) {
      boolean deep = pattern.endsWith("**");
      if (pattern.endsWith("*")) {
        String prefix = pattern.substring(0, pattern.length() - (deep ? 2 : 1));
        if (name.startsWith(prefix) && (deep || name.indexOf('.', prefix.length()) < 0)) {
          return true;
        }
      } else if (pattern.equals(name) || pattern.equals(name.replace('$', '.'))) {
        return true;
      }
    }
    return false;
  }
}
