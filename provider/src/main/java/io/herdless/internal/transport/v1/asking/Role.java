package io.herdless.internal.transport.v1.asking;

/** What the thread that sends a request can be asked to do about its answer. */
enum Role {
  /** It may read until its own hits are in. Its interrupt must not fail the other flights. */
  CALLER,

  /** A caller that no other is queueing behind, and that has nothing better to do than poll. */
  LONE_CALLER,

  /** It may read for as long as it takes. */
  WORKER,

  /** It is reading a line, and must go back to that. */
  READER;

  boolean isCaller() {
    return this == CALLER || this == LONE_CALLER;
  }
}
