package io.herdless.process;

import java.io.Serializable;

/** How many right values some readers got, and how long their slowest call took. */
record Tally(long right, long slowestMillis) implements Serializable {
  static final Tally NONE = new Tally(0, 0);

  Tally plus(Tally other) {
    return new Tally(right + other.right, Math.max(slowestMillis, other.slowestMillis));
  }
}
