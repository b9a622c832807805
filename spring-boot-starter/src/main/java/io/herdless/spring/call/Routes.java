package io.herdless.spring.call;

import org.springframework.cache.CacheManager;

/** What the interceptors need to know of the application's managers. */
public interface Routes {
  /** Lets Herdless serve caches for a manager that is no bean, and returns the one to use. */
  CacheManager adopt(CacheManager manager);

  /** Whether some manager has given out Herdless's cache for this name. */
  boolean serves(String cache);

  /** Whether the application has asked that Herdless serve this cache. */
  boolean isExpected(String cache);
}
