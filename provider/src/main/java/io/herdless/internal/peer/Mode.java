package io.herdless.internal.peer;

/** What a node is to do about keys that it does not hold. */
public enum Mode {
  /** Load each with a call of its own. */
  LOAD,
  /** Load them together, with one call. */
  LOAD_ALL,
  /** Say that they are not held. */
  PEEK,
  /** As {@link #PEEK}, and the values that are held need not be sent. */
  CONTAINS,
  /** Lease each to the asking node when its turn comes, since a caller there has a function. */
  OFFER,
  /** As {@link #OFFER}, for a caller that may hold what the present holder of the lease needs. */
  IMPATIENT_OFFER,
  /** Collect each at once, since the asking node has its value already. */
  READY_OFFER,
  /** As {@link #OFFER}, from a release that knows neither notices nor {@link Outcome.Kept}. */
  PLAIN_OFFER,
  /** Have a caller run its function, unless one has begun, and answer with the result. */
  COLLECT,
  /** Answer with a function's value if it is ready, and otherwise say that the key is not held. */
  POLL;

  public boolean isOffer() {
    return this == OFFER || this == IMPATIENT_OFFER || this == READY_OFFER || this == PLAIN_OFFER;
  }

  /** Whether the node that is asked acts as the key's owner, and may start a load. */
  public boolean loads() {
    return this == LOAD || this == LOAD_ALL || isOffer();
  }
}
