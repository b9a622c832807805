package io.herdless.internal.codec.types;

import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/**
 * What one cache allows beyond its declared types and the JDK's value types.
 *
 * @param patterns each is a class name, {@code pkg.*} or {@code pkg.**}
 * @param libraries whether libraries' classes are allowed: the vetted {@link LibraryTypes}, and the
 *     {@linkplain TypeClosure closure} of what the application declares
 * @param declared the classes that the cache's configuration and its annotated methods name
 */
public record AllowList(
    List<String> patterns, OwnPackages own, boolean libraries, Supplier<Set<Class<?>>> declared) {
  public AllowList(List<String> patterns, OwnPackages own, boolean libraries) {
    this(patterns, own, libraries, Set::of);
  }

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
