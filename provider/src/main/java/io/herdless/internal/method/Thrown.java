package io.herdless.internal.method;

import static java.util.Objects.requireNonNull;

/** Carries what the application's code threw, so that any other exception is the cache's own. */
public final class Thrown extends RuntimeException {
  private static final long serialVersionUID = 1;

  public Thrown(Throwable original) {
    super(null, original, false, false);
  }

  public Throwable original() {
    return requireNonNull(getCause());
  }
}
