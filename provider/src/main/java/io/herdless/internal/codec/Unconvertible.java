package io.herdless.internal.codec;

import io.herdless.internal.Text;

/** Why something cannot be encoded or decoded, before the cache's name is known. */
public sealed class Unconvertible extends RuntimeException permits OtherShape {
  private static final long serialVersionUID = 1;
  private static final int MAX_QUOTED = 300;
  private static final int MAX_CAUSES = 1000;

  public Unconvertible(String reason) {
    super(reason, null, false, false);
  }

  public Unconvertible(String reason, Throwable cause) {
    super(reason, cause, false, false);
  }

  /** Turns whatever a conversion threw into the exception for callers. */
  public static CodecException explain(String cacheName, String action, Throwable thrown) {
    if (thrown instanceof OutOfMemoryError error) {
      throw error;
    }
    String prefix = "Cache '" + cacheName + "' cannot " + action + ": ";
    Throwable link = thrown;
    for (int i = 0; link != null && i < MAX_CAUSES; i++, link = link.getCause()) {
      if (link instanceof Unconvertible) {
        return new CodecException(
            prefix + link.getMessage(),
            link.getCause(),
            link instanceof OtherShape other ? other.className : null);
      }
    }
    if (thrown instanceof StackOverflowError) {
      return new CodecException(prefix + "it is nested too deeply, or contains itself", null, null);
    }
    return new CodecException(prefix + printable(thrown.toString()), thrown, null);
  }

  /** Makes text that may come from a peer fit for one line of a log. */
  public static String printable(String text) {
    // Cf holds the bidirectional controls, which reorder the rest of a line.
    return Text.abbreviate(text, MAX_QUOTED).replaceAll("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", "?");
  }
}
