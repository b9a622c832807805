package io.herdless.spring;

import io.herdless.internal.annotation.StartRefused;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Shows why start-up stopped, without a stack trace. */
final class RefusalReport extends AbstractFailureAnalyzer<StartRefused> {
  @Override
  protected FailureAnalysis analyze(Throwable rootFailure, StartRefused cause) {
    return new FailureAnalysis(cause.fault, cause.wayOut, cause);
  }
}
