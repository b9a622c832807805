package io.herdless.internal.load;

/** A key that this node is working on. */
public interface Pending {
  byte[] key();

  long startedAt();

  boolean isDone();
}
