package io.herdless;

import java.time.Duration;
import java.util.Optional;

/**
 * An immutable snapshot of another node, as this one sees it. Later releases may add methods, so
 * applications do not implement this interface.
 */
public interface PeerStatistics {
  /** Whether a peer is asked for its keys. */
  enum State {
    /** It is asked. A peer is up until a request shows otherwise. */
    UP,
    /** It said that it is closing. Its entries are pulled, and its keys go to the next node. */
    LEAVING,
    /** It failed a request and has answered no probe since. Its keys go to the next node. */
    DOWN
  }

  /** {@return the peer's URL} */
  String url();

  /** {@return the peer's state} */
  State state();

  /** {@return the requests that it has answered; one request may carry many keys} */
  long requests();

  /** {@return the recent average time to the start of its answers, or zero before the first} */
  Duration latency();

  /** {@return why a request to it last failed} */
  Optional<String> lastError();

  /** {@return how its ring differs from this node's, once that has lasted} */
  Optional<String> disagreement();
}
