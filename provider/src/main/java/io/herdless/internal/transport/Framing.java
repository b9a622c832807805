package io.herdless.internal.transport;

/** What both ends of a line must agree on. */
public final class Framing {
  /** The protocol that an HTTP connection is upgraded to. */
  public static final String PROTOCOL = "herdless-line";

  /** Before each request: its number and its length. */
  public static final int REQUEST_HEAD = 2 * Integer.BYTES;

  public static final int MAX_REQUEST = 64 << 10;

  /** The most that a line's unanswered requests may weigh. */
  public static final int MAX_OPEN_WEIGHT = 8 << 20;

  /** The size from which a value is not gathered with others, and on a line goes in slices. */
  public static final int LARGE = 64 << 10;

  public static final int SLICE = 256 << 10;

  private static final int REQUEST_OVERHEAD = 256;

  private Framing() {}

  public static int weight(int requestLength) {
    return requestLength + REQUEST_OVERHEAD;
  }
}
