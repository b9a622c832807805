package io.herdless.spring;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.core.env.Environment;

/**
 * Which caches the application has asked Herdless to serve. Another provider's may have a time to
 * live, so beside one it serves only those that are named.
 */
record Served(Scope scope, Set<String> named) {
  static final String PROPERTY = "herdless.spring.caches";

  enum Scope {
    /** None, because caching is off. */
    OFF,
    NAMED,
    /** All, by a {@code *}. */
    ALL,
    /** All, because there is no other provider. */
    BY_DEFAULT
  }

  static Served of(Environment environment, boolean hasRival) {
    if (ProviderChoice.isCachingOff(environment)) {
      return new Served(Scope.OFF, Set.of());
    }
    String names = NodeProperties.valueOf(PROPERTY, environment);
    Set<String> named =
        Stream.of(names == null ? new String[0] : names.split(",", -1))
            .map(String::strip)
            .filter(name -> !name.isEmpty())
            .collect(Collectors.toCollection(LinkedHashSet::new));
    if (named.contains("*")) {
      return new Served(Scope.ALL, Set.of());
    }
    return new Served(named.isEmpty() && !hasRival ? Scope.BY_DEFAULT : Scope.NAMED, named);
  }

  boolean all() {
    return scope == Scope.ALL || scope == Scope.BY_DEFAULT;
  }

  boolean any() {
    return all() || !named.isEmpty();
  }

  boolean includes(String cache) {
    return all() || named.contains(cache);
  }

  /** Whether the application has asked for it in so many words. */
  boolean demands(String cache) {
    return scope == Scope.ALL || named.contains(cache);
  }
}
