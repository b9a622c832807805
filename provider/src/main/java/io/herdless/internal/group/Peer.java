package io.herdless.internal.group;

import java.time.Duration;
import java.util.List;

/** Another node, as a group needs it. */
public interface Peer extends Borrower {
  String url();

  /**
   * Asks for keys, and sees that every flight is answered: at worst with {@link Outcome.Unserved},
   * once the peer has been silent too long. The keys of one {@link Mode#LOAD_ALL} travel together.
   *
   * @param patience how long the caller will wait for the answers
   * @param mayBlock whether this thread may be used to send and to read the hits
   */
  void ask(CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock);

  @Override
  default Flight collect(CacheId cache, Flight lent, Duration patience) {
    Flight result = new Flight(lent.id, lent.key());
    List<Flight> asked = List.of(result);
    Flight.failIfThrown(asked, () -> ask(cache, Mode.COLLECT, asked, patience, false));
    return result;
  }
}
