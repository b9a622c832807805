package io.herdless.spring;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** The application would not behave as it does without Herdless, so it does not start. */
final class StartRefused extends IllegalStateException {
  private static final long serialVersionUID = 1;

  private final String fault;
  private final String wayOut;

  StartRefused(String fault, String wayOut) {
    super(fault + "\n" + wayOut);
    this.fault = fault;
    this.wayOut = wayOut;
  }

  /** Shows why start-up stopped, without a stack trace. */
  static final class Report extends AbstractFailureAnalyzer<StartRefused> {
    @Override
    protected FailureAnalysis analyze(Throwable rootFailure, StartRefused cause) {
      return new FailureAnalysis(cause.fault, cause.wayOut, cause);
    }
  }
}
