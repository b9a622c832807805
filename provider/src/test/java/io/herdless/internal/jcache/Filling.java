package io.herdless.internal.jcache;

import io.herdless.testing.Callers;
import java.util.Collection;
import java.util.Set;
import javax.cache.Cache;
import javax.cache.integration.CompletionListenerFuture;

/** Fills a cache in the only way there is. */
final class Filling {
  private Filling() {}

  /** Calls {@code loadAll}, waits for it, and throws what it reports. */
  static <K> void fill(Cache<K, ?> cache, Collection<K> wanted) {
    fill(cache, wanted, false);
  }

  static <K> void fill(Cache<K, ?> cache, Collection<K> wanted, boolean replaceExistingValues) {
    CompletionListenerFuture done = new CompletionListenerFuture();
    cache.loadAll(Set.copyOf(wanted), replaceExistingValues, done);
    Callers.result(done);
  }
}
