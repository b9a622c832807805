package io.herdless.internal.annotation;

import io.herdless.HerdlessConfiguration;
import io.herdless.internal.jcache.NodeManager;
import javax.cache.Cache;

/** A manager that the application has made may have caches that got no default version. */
public final class Versions {
  private Versions() {}

  /** Takes a cache that annotated methods use. */
  @SuppressWarnings("unchecked") // A class literal has no type arguments.
  public static void warnIfLacking(NodeManager node, String name) {
    Cache<Object, Object> cache = node.getCache(name);
    if (cache != null
        && cache.getConfiguration(HerdlessConfiguration.class).getVersion().isEmpty()) {
      node.log()
          .warn(
              "Cache '"
                  + name
                  + "' was created before the container started, so its version does not follow the build,"
                  + " and a new build would serve the old one's results. Set herdless.version in the"
                  + " properties of its manager");
    }
  }
}
