package io.herdless.internal.annotation;

/** The application would not behave as it does without Herdless, so it does not start. */
public final class StartRefused extends IllegalStateException {
  private static final long serialVersionUID = 1;

  /** Heads a list of methods. */
  public static final String CHANGES =
      "Herdless values are immutable, and these methods would change them:";

  public final String fault;
  public final String wayOut;

  public StartRefused(String fault, String wayOut) {
    super(fault + "\n" + wayOut);
    this.fault = fault;
    this.wayOut = wayOut;
  }
}
