package io.herdless.internal.annotation;

/** The application would not behave as it does without Herdless, so it does not start. */
public final class StartRefused extends IllegalStateException {
  private static final long serialVersionUID = 1;

  public final String fault;
  public final String wayOut;

  public StartRefused(String fault, String wayOut) {
    super(fault + "\n" + wayOut);
    this.fault = fault;
    this.wayOut = wayOut;
  }
}
