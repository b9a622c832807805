package io.herdless.tck;

import javax.cache.Caching;

/** The TCK on the provider as it ships, with no property set and nothing in between. */
class SingleNodeTckTest extends TckRun {
  @Override
  ClassLoader classLoader() {
    return getClass().getClassLoader();
  }

  @Override
  void reset() {
    Caching.getCachingProvider().close();
  }
}
