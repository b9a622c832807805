package io.herdless.internal.transport.v1;

import org.jspecify.annotations.Nullable;

/** Draws the node's status. It is called on a worker, and may block. */
public interface StatusPages {
  /** Asks who owns a key, which is given as a person would type it. */
  record Query(String cache, String key) {}

  /** This node's part of any node's page. */
  byte[] report();

  String json(@Nullable Query query);

  /** A page that needs nothing but its own inline style. */
  String html(@Nullable Query query);
}
