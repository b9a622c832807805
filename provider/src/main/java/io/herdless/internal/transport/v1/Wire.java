package io.herdless.internal.transport.v1;

import io.herdless.internal.transport.Framing;

/** The fixed names and limits of the native protocol. */
public final class Wire {
  public static final String GET = "v1/get";
  public static final String LINE = "v1/line";
  public static final String LEAVE = "v1/leave";
  public static final String RING = "v1/ring";
  public static final String REPORT = "v1/report";
  static final String HEALTH = "health";
  static final String STATUS = "status";

  /** A header of a request for the ring, with the URL of a node that has just started. */
  public static final String ARRIVED = "herdless-arrived";

  public static final int MAX_KEYS = 1 << 17;

  /** A request may be longer than this only by the length of one key. */
  public static final int MAX_REQUEST_BYTES = 8 << 20;

  /** Leaves the rest of a request to the names of the sender and the cache. */
  public static final int MAX_BATCH_BYTES = MAX_REQUEST_BYTES - (64 << 10);

  /** The same, for a request that is to fit a line. */
  public static final int MAX_LINE_BATCH_BYTES = Framing.MAX_REQUEST - (4 << 10);

  /** The tag and the longest length before each key. */
  public static final int KEY_OVERHEAD = 6;

  /** Without its value. */
  public static final int MAX_FRAME_BYTES = 64 << 10;

  public static final int MAX_RING_BYTES = 4 << 20;

  private Wire() {}
}
