package io.herdless.internal.load;

import io.herdless.internal.codec.Held;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Peer;
import org.jspecify.annotations.Nullable;

/** What can happen to a {@link Request}. A {@link Batch} posts itself once it has been answered. */
sealed interface Event
    permits Batch,
        Event.Answered,
        Event.Leased,
        Event.Ran,
        Event.Threw,
        Event.OfPart,
        Event.Signal {

  /** The offer has ended. With no outcome, its result was not for this caller. */
  record Answered(@Nullable Outcome outcome, @Nullable Peer from, boolean isFailover)
      implements Event {}

  /** The caller's thread is to run its function. */
  record Leased(Offer<?, ?>.Run run) implements Event {}

  /** Its own function has returned. If that is not final, the owner has yet to confirm it. */
  record Ran(@Nullable Object value, Held held, boolean isFinal) implements Event {}

  /** A function has thrown, and this caller is to throw the same. */
  record Threw(Throwable thrown) implements Event {}

  /** Something has happened to one key of a bulk get. */
  record OfPart(BulkRequest<?, ?>.Part part, Event event) implements Event {}

  enum Signal implements Event {
    /** Another caller is loading the key. */
    QUEUED,
    /** A load that it waits for cannot go on before its own thread does. */
    STALLED,
    TIMED_OUT,
    CLOSED
  }
}
