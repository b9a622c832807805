package io.herdless.spring;

import java.util.Set;
import java.util.TreeSet;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/**
 * Which caches Herdless serves. Another provider's may have a time to live, so beside one it serves
 * only those that are named.
 */
record Served(Set<String> named, boolean all) {
  static final String PROPERTY = "herdless.spring.caches";

  static Served of(Environment environment, boolean hasRival) {
    if (ProviderChoice.isCachingOff(environment)) {
      return new Served(Set.of(), false);
    }
    Set<String> named =
        Binder.get(environment).bind(PROPERTY, Bindable.setOf(String.class)).orElseGet(Set::of);
    return named.contains("*")
        ? new Served(Set.of(), true)
        : new Served(named, named.isEmpty() && !hasRival);
  }

  boolean includes(String cache) {
    return all || named.contains(cache);
  }

  String describe() {
    if (all) {
      return "Herdless serves every cache";
    }
    return named.isEmpty()
        ? "Herdless serves no cache, since another provider is configured or caching is off. Name those that are to be shared in "
            + PROPERTY
        : "Herdless serves the caches "
            + String.join(", ", new TreeSet<>(named))
            + ", and the rest stay with their provider";
  }
}
