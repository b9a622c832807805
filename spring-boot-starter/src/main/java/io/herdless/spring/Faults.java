package io.herdless.spring;

import static java.util.stream.Collectors.joining;

import io.herdless.internal.annotation.StartRefused;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;

/** Everything that stops start-up, gathered so that one report shows it all. */
final class Faults {
  private static final String LEAVE =
      "  - Leave the cache with your present provider, by naming only others in "
          + Served.PROPERTY
          + ".";

  private static final String GO_DIRECT =
      "  - Put all that the result depends on in its key, such as the tenant. Then name the cache in "
          + Served.PROPERTY
          + ", and give its annotations cacheManager = \""
          + Beans.DIRECT_MANAGER
          + "\".";

  private enum Kind {
    CHANGED(
        StartRefused.CHANGES,
        "For a cache that a method changes, do one of the following:\n"
            + LEAVE
            + "\n  - Put a revision in its key, such as the row's version, and remove the annotation."
            + "\n  - Put the period in its key, as in key = \"T(io.herdless.PeriodKey).of(#id, '5m')\","
            + " and remove the annotation."),
    OWN_CODE(
        "The application's own code chooses or keeps these caches. It may keep tenants apart, which"
            + " Herdless would not do in its place:",
        "For a cache in the application's own hands, do one of the following:\n"
            + LEAVE
            + "\n"
            + GO_DIRECT),
    DECORATED(
        "A decorator is around these Herdless caches, and Spring would put through it:",
        "For a decorated cache, do one of the following:\n"
            + LEAVE
            + "\n  - Set sync = true on its annotations. Spring then uses the decorator's"
            + " get(key, Callable), which must do all that its other methods do.\n"
            + GO_DIRECT),
    TWO_MANAGERS(
        "Annotations ask several managers for these names, and Herdless would make them one cache:",
        "Give each manager's cache a name of its own."),
    FOREIGN_ASPECT(
        "These methods are cached by an aspect or interceptor that would put:",
        "For a method under AspectJ or an interceptor of your own, do one of the following:\n"
            + LEAVE
            + "\n  - Set sync = true on its @Cacheable."
            + "\n  - Use @EnableCaching in its default mode, with Spring's own interceptor."),
    MISSING_LIBRARY(
        "The results of these methods cannot be cached without another library:",
        "Add the library to the application's dependencies.");

    private final String heading;
    private final String wayOut;

    Kind(String heading, String wayOut) {
      this.heading = heading;
      this.wayOut = wayOut;
    }
  }

  private final Map<Kind, SortedSet<String>> lines = new EnumMap<>(Kind.class);

  void changed(String cache, String annotation) {
    add(Kind.CHANGED, "cache '" + cache + "': " + annotation);
  }

  void ownCode(String what, String reason) {
    add(Kind.OWN_CODE, what + ": " + reason);
  }

  void decorated(String cache, String how) {
    add(Kind.DECORATED, "cache '" + cache + "': " + how);
  }

  void twoManagers(String cache, List<String> managers) {
    add(Kind.TWO_MANAGERS, "cache '" + cache + "': " + String.join(" and ", managers));
  }

  void foreignAspect(String cache, String method, Class<?> aspect) {
    add(Kind.FOREIGN_ASPECT, "cache '" + cache + "': " + method + ", by " + aspect.getName());
  }

  void missingLibrary(String method, String library) {
    add(Kind.MISSING_LIBRARY, method + " needs " + library);
  }

  /** Throws if there is any. */
  void refuse() {
    if (!lines.isEmpty()) {
      throw new StartRefused(
          lines.entrySet().stream()
              .map(kind -> kind.getKey().heading + "\n  " + String.join("\n  ", kind.getValue()))
              .collect(joining("\n")),
          lines.keySet().stream().map(kind -> kind.wayOut).collect(joining("\n")));
    }
  }

  private void add(Kind kind, String line) {
    lines.computeIfAbsent(kind, first -> new TreeSet<>()).add(line);
  }
}
