package io.herdless.spring;

import java.util.List;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Explains why code that asks JCache for its only provider fails once the starter is there. */
final class TwoProvidersReport extends AbstractFailureAnalyzer<CacheException> {
  @Override
  protected @Nullable FailureAnalysis analyze(Throwable rootFailure, CacheException cause) {
    if (!String.valueOf(cause.getMessage()).startsWith("Multiple CachingProviders")) {
      return null;
    }
    List<String> others =
        ProviderChoice.otherProviders(Thread.currentThread().getContextClassLoader());
    return others.size() != 1
        ? null
        : new FailureAnalysis(
            "Caching.getCachingProvider() cannot choose, since Herdless is a JCache provider too.",
            "Name the one that the application had: Caching.getCachingProvider(\"%1$s\"), or start the JVM with -Djavax.cache.spi.CachingProvider=%1$s"
                .formatted(others.get(0)),
            cause);
  }
}
