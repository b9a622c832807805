package io.herdless.internal.transport.v1.asking;

/**
 * How much of a request to one peer is the network's. A busy processor slows most requests, and
 * only the network slows them all, so this follows the quickest of the last few hundred.
 */
final class Distance {
  /** Below this, waiting for the request before costs less than sending one more. */
  private static final long NEAR_NANOS = 400_000;

  private static final long NANOS_PER_REQUEST = 125_000;
  private static final long RISE_NANOS = 1000;
  private static final int MOST_REQUESTS = 32;

  /** So many answers in a row move the width by one. */
  private static final int VOTES_PER_REQUEST = 4;

  private long floorNanos;
  private int votes = VOTES_PER_REQUEST;
  private volatile int width = 1;

  /**
   * An answer that is nearly as quick as the quickest shows that the processors have time to spare.
   */
  synchronized void measured(long nanos) {
    floorNanos = Math.min(nanos, floorNanos + RISE_NANOS + floorNanos / 512);
    long most =
        floorNanos < NEAR_NANOS ? 1 : Math.min(floorNanos / NANOS_PER_REQUEST, MOST_REQUESTS);
    votes += nanos < floorNanos + floorNanos * 2 / 5 ? 1 : -1;
    votes = (int) Math.max(VOTES_PER_REQUEST, Math.min(votes, most * VOTES_PER_REQUEST));
    width = votes / VOTES_PER_REQUEST;
  }

  /** How many requests of one lane it pays to have on their way. */
  int requestsAtOnce() {
    return width;
  }
}
