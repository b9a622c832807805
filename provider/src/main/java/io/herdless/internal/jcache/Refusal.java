package io.herdless.internal.jcache;

/** The things that Herdless refuses on purpose, each with what to do instead. */
enum Refusal {
  WRITE(
      "Return the value from the cache's CacheLoader, or from a function given to HerdlessCache.get. To change data, change its key, or raise the cache's version."),
  REMOVE("To stop using a value, change its key. To drop them all, raise the cache's version."),
  EXPIRY(
      "Put a revision or a period of time in the key, and old entries are evicted as they fall out of use."),
  WRITER("Write to the origin directly, and read the new data under a new key.");

  private final String advice;

  Refusal(String advice) {
    this.advice = advice;
  }

  UnsupportedOperationException of(String cache, String operation) {
    return new UnsupportedOperationException(
        "Cache '"
            + cache
            + "' refuses "
            + operation
            + ": Herdless values are immutable, so that every node can keep a copy that is never stale. "
            + Callers.wayOut().orElse(advice));
  }
}
