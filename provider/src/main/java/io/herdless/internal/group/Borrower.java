package io.herdless.internal.group;

import java.time.Duration;

/** A node whose callers have offered to load a key for its owner. */
public interface Borrower {
  /** Gives it the turn at an owner's flight, and returns the flight of its result. Never blocks. */
  Flight collect(CacheId cache, Flight lent, Duration patience);
}
