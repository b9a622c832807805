package io.herdless.spring.call;

/** What the interceptors need to know of the application's managers. */
public interface Routes {
  /** Whether some manager has given out Herdless's cache for this name. */
  boolean serves(String cache);

  /** Whether the application has asked that Herdless serve this cache. */
  boolean isExpected(String cache);
}
