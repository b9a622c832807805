package io.herdless.internal.group;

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
  /** Lend each to the asking node, where a caller has brought a function; else as {@link #LOAD}. */
  BORROW,
  /** Have a caller that is waiting with a function run it, for the owner that asks. */
  COLLECT;

  public boolean loads() {
    return this == LOAD || this == LOAD_ALL || this == BORROW;
  }
}
