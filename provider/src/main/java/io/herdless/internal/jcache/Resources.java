package io.herdless.internal.jcache;

import io.herdless.internal.runtime.NodeLog;
import java.util.ArrayList;
import java.util.List;
import javax.cache.CacheException;
import javax.cache.configuration.Factory;

/** The objects made from a user's factories, which are closed with their cache or listener. */
final class Resources implements AutoCloseable {
  private final String cache;
  private final NodeLog log;
  private final List<AutoCloseable> open = new ArrayList<>();

  Resources(String cache, NodeLog log) {
    this.cache = cache;
    this.log = log;
  }

  <T> T create(Factory<? extends T> factory, String role) {
    T made = factory.create();
    if (made == null) {
      throw new CacheException("The " + role + " factory of cache '" + cache + "' returned null");
    }
    // One object may play two roles, and is closed once.
    if (made instanceof AutoCloseable closeable
        && open.stream().noneMatch(other -> other == closeable)) {
      open.add(closeable);
    }
    return made;
  }

  @Override
  public void close() {
    for (AutoCloseable resource : open) {
      try {
        resource.close();
      } catch (Exception e) {
        log.warn(
            "Cache '" + cache + "' failed to close " + resource.getClass().getName() + ": " + e);
      }
    }
  }
}
