package io.herdless.internal.load;

import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.peer.Peer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/**
 * The questions that this node's callers have open. Those who ask one peer for one key share a
 * fetch, which belongs to none of them, so one caller's interrupt or timeout leaves it be.
 */
final class Fetches {
  /** A record's own two methods run through method handles, which is slow until compiled. */
  private record Name(Peer peer, Mode mode, Object id) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Name name
          && peer == name.peer
          && mode == name.mode
          && id.equals(name.id);
    }

    @Override
    public int hashCode() {
      return id.hashCode();
    }
  }

  /** One question, and what to run for each caller when it is answered. */
  final class Fetch extends Flight {
    final long startedAt;
    private final @Nullable Name name;
    private final Lookup<?, ?> first;
    private @Nullable Runnable starter;
    private List<Runnable> joiners = List.of();

    private Fetch(
        @Nullable Name name, Lookup<?, ?> first, String trace, long now, Runnable starter) {
      super(first.bytes, trace);
      this.first = first;
      this.name = name;
      this.starter = starter;
      startedAt = now;
    }

    boolean wasStartedBy(Lookup<?, ?> lookup) {
      return first == lookup;
    }

    /** Once it is answered, whether its bytes have reached no one but its starter. */
    synchronized boolean isUnshared() {
      return joiners.isEmpty();
    }

    boolean isRemote() {
      return name != null;
    }

    /** Lets go of a caller, and tells whether that was in time: it will not hear of the answer. */
    synchronized boolean leave(Runnable caller) {
      if (isAnswered()) {
        return false;
      } else if (starter == caller) {
        starter = null;
        return true;
      }
      return joiners.contains(caller) && joiners.remove(caller);
    }

    private synchronized boolean add(Runnable caller) {
      if (isAnswered()) {
        return false;
      }
      joiners = joiners.isEmpty() ? new ArrayList<>() : joiners;
      return joiners.add(caller);
    }

    @Override
    protected void onAnswer(Outcome answer) {
      if (name != null) {
        open.remove(name, this);
      }
      if (!overdue.isEmpty()) {
        overdue.remove(this);
      }
      if (starter != null) {
        starter.run();
      }
      for (int i = 0; i < joiners.size(); i++) {
        joiners.get(i).run();
      }
    }
  }

  private final ConcurrentMap<Name, Fetch> open = new ConcurrentHashMap<>();
  private final Set<Fetch> overdue = ConcurrentHashMap.newKeySet();
  private final long joinableNanos;

  Fetches(long joinableNanos) {
    this.joinableNanos = joinableNanos;
  }

  /** A question that no other caller can join, and that a close does not answer. */
  Fetch unshared(Lookup<?, ?> lookup, String trace, long now, Runnable onAnswer) {
    return new Fetch(null, lookup, trace, now, onAnswer);
  }

  /**
   * Joins the open fetch, or else starts one, which the caller must send. One that has outlasted
   * its starter takes no more callers, so a load that hangs does not block its key.
   */
  Fetch join(Peer peer, Mode mode, Lookup<?, ?> lookup, String trace, long now, Runnable onAnswer) {
    // Single and bulk loads share a fetch. A peek must not wait on either.
    Name name = new Name(peer, mode.loads() ? Mode.LOAD : mode, lookup.id);
    Fetch fresh = new Fetch(name, lookup, trace, now, onAnswer);
    for (Fetch current; (current = open.putIfAbsent(name, fresh)) != null; ) {
      if (now - current.startedAt < joinableNanos && current.add(onAnswer)) {
        return current;
      }
      overdue.add(current);
      open.remove(name, current);
      if (current.isAnswered()) {
        overdue.remove(current);
      }
    }
    return fresh;
  }

  void close() {
    Flight.answerAll(open.values(), Unserved.CLOSING);
    Flight.answerAll(overdue, Unserved.CLOSING);
  }
}
