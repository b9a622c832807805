package io.herdless.spring;

import java.util.Map;
import java.util.SortedSet;
import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Shows why start-up stopped, without a stack trace. */
final class MutationReport extends AbstractFailureAnalyzer<MutationReport.Refused> {
  private static final String WAYS_OUT =
      """
      For each of these caches, do one of the following:
        - Leave it with your present provider, by naming only the others in herdless.spring.caches.
        - Put a revision in its key, such as the row's version, and remove the annotation.
        - Put the period in its key, as in key = "T(io.herdless.PeriodKey).of(#id, '5m')", and remove the annotation.""";

  /** Some methods would change caches that Herdless serves. */
  static final class Refused extends IllegalStateException {
    private static final long serialVersionUID = 1;

    private final String fault;

    private Refused(String fault) {
      super(fault + "\n" + WAYS_OUT);
      this.fault = fault;
    }

    static Refused of(Map<String, SortedSet<String>> methodsByCache) {
      StringBuilder fault =
          new StringBuilder("Herdless values are immutable, and these methods would change them:");
      methodsByCache.forEach(
          (cache, methods) ->
              methods.forEach(
                  method ->
                      fault.append("\n  cache '").append(cache).append("': ").append(method)));
      return new Refused(fault.toString());
    }
  }

  @Override
  protected FailureAnalysis analyze(Throwable rootFailure, Refused cause) {
    return new FailureAnalysis(cause.fault, WAYS_OUT, cause);
  }
}
