package io.herdless.internal.transport.client;

import java.time.Duration;

/** A wait on a peer, which is told of each tick of the {@link Watchdog}. No method blocks. */
public interface Watched {
  void tick(Duration tick);

  /** Ends it for good. */
  void abort();
}
