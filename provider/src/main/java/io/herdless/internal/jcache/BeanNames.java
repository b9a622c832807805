package io.herdless.internal.jcache;

import java.net.URI;

/** The names of JCache's MXBeans. */
final class BeanNames {
  private BeanNames() {}

  /** The name that JCache fixes for a cache's bean of this type. */
  static String of(String type, URI manager, String cache) {
    return "javax.cache:type="
        + type
        + ",CacheManager="
        + safe(manager.toString())
        + ",Cache="
        + safe(cache);
  }

  /** Replaces what an object name reserves with dots, as JCache says. */
  private static String safe(String part) {
    return part.replaceAll("[,:=\n\"*?]", ".");
  }
}
