package io.herdless.internal.load;

import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import java.util.List;

/** The nodes that held keys before the fleet changed. */
public interface PreviousOwners {
  /** Whether it is worth a search, for a key that this node has been asked to load. */
  boolean mayHold(byte[] key);

  /**
   * Answers each flight within the fleet's peek timeout. A value has been decoded here, and comes
   * on a thread that may run the application's code. Never blocks.
   *
   * @param asOwner whether this node will load what is not found
   */
  void search(List<Flight> wanted, Mode mode, boolean asOwner);
}
