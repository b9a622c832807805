package io.herdless.internal.peer;

import java.time.Duration;
import java.util.List;

/** A node that can be asked for keys. */
public interface Peer {
  String url();

  /**
   * Asks for keys, and sees that every flight is answered: at worst with {@link Outcome.Unserved},
   * once the peer has been silent too long. The keys of one {@link Mode#LOAD_ALL} travel together.
   *
   * @param patience how long the caller will wait for the answers
   * @param mayBlock whether this thread may be used to send and to read the hits
   */
  void ask(CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock);

  default boolean isDown() {
    return false;
  }
}
