package io.herdless.internal.codec;

/** Why something cannot be encoded or decoded, before the cache's name is known. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int MAX_QUOTED = 300;
  private static final int MAX_CAUSES = 1000;

  Refusal(String reason) {
    super(reason, null, false, false);
  }

  Refusal(String reason, Throwable cause) {
    super(reason, cause, false, false);
  }

  /** Turns whatever a conversion threw into the exception for callers. */
  static CodecException explain(String cacheName, String action, Throwable thrown) {
    if (thrown instanceof OutOfMemoryError error) {
      throw error;
    }
    String prefix = "Cache '" + cacheName + "' cannot " + action + ": ";
    Throwable link = thrown;
    for (int i = 0; link != null && i < MAX_CAUSES; i++, link = link.getCause()) {
      if (link instanceof Refusal) {
        return new CodecException(prefix + link.getMessage(), link.getCause());
      }
    }
    if (thrown instanceof StackOverflowError) {
      return new CodecException(prefix + "it is nested too deeply, or contains itself");
    }
    return new CodecException(prefix + printable(thrown.toString()), thrown);
  }

  /** Makes text that may come from a peer fit for one line of a log. */
  static String printable(String text) {
    String head = text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text;
    return head.replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", "?");
  }
}
