package io.herdless.internal.handover;

import io.herdless.internal.codec.Held;
import io.herdless.internal.load.Context;
import io.herdless.internal.load.PreviousOwners;
import io.herdless.internal.peer.Fleet;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Found;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.runtime.Latch;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Pulls entries that have become this node's from the nodes that held them, to spare the origin.
 */
public final class Handover implements PreviousOwners {
  /** So many peeks in vain cost more than one round trip. */
  private static final int MANY_KEYS = 64;

  private final Context<?, ?> context;
  private final Fleet fleet;
  private final EmptyPeers empty;

  public Handover(Context<?, ?> context) {
    this.context = context;
    fleet = context.fleet();
    empty = new EmptyPeers(fleet);
  }

  @Override
  public boolean mayHold(byte[] key) {
    return !candidates(key, true).isEmpty();
  }

  @Override
  public void search(List<Flight> wanted, Mode mode, boolean asOwner) {
    long start = context.scheduler().now();
    long timeout = fleet.peekTimeout().toNanos();
    if (!asOwner || wanted.size() < MANY_KEYS || !empty.isWorthAsking(start)) {
      search(wanted, mode, asOwner, start + timeout);
      return;
    }
    // One key goes ahead, since its answers may say that the others need not be asked for.
    Flight first = wanted.get(0);
    Flight sample =
        new Flight(first.key()) {
          @Override
          protected void onAnswer(Outcome outcome) {
            if (outcome instanceof Found) {
              first.answer(outcome);
            }
            search(Flight.unanswered(wanted), mode, true, start + timeout);
          }
        };
    search(List.of(sample), mode, true, start + timeout / 4);
  }

  /** Pulls keys from a closing peer, in order, and tells whether there is room for more. */
  public boolean inherit(Peer leaver, List<byte[]> keys) throws InterruptedException {
    List<byte[]> missing =
        keys.stream()
            .filter(key -> !context.storage().isStored(context.keys().idOfBytes(key)))
            .toList();
    if (missing.isEmpty()) {
      return true;
    }
    Latch answered = new Latch(context.scheduler(), missing.size());
    List<Flight> peeks = new ArrayList<>();
    for (byte[] key : missing) {
      peeks.add(
          new Flight(key) {
            @Override
            protected void onAnswer(Outcome outcome) {
              answered.countDown();
            }
          });
    }
    leaver.ask(context.cache(), Mode.PEEK, peeks, context.loadTimeout(), false);
    answered.await(context.scheduler().now() + context.loadTimeout().toNanos());
    boolean room = true;
    for (Flight peek : peeks) {
      Held held = peek.outcome() instanceof Found found ? context.verify(found.value()) : null;
      if (held != null && context.storage().keeps(held)) {
        // One large entry that does not fit should not turn away the small ones after it.
        room =
            context.storage().storeIfRoom(context.keys().idOfBytes(peek.key()), peek.key(), held);
        context.counters().handovers.add(room ? 1 : 0);
      }
    }
    return room;
  }

  private void search(List<Flight> wanted, Mode mode, boolean asOwner, long deadline) {
    Search search = new Search(context, empty, mode, deadline);
    try {
      for (Flight flight : wanted) {
        search.add(flight, candidates(flight.key(), asOwner));
      }
      search.start();
    } catch (Throwable e) {
      Flight.failAll(wanted, e);
    }
  }

  /** An owner leaves out the guesses that have nothing of its share. */
  private List<Fleet.Candidate> candidates(byte[] key, boolean asOwner) {
    if (!asOwner) {
      return fleet.previousOwners(key);
    }
    // In this order, a ring that has just given it the key is seen to be new.
    boolean owns = fleet.owns(key);
    if (owns
        && !fleet.hasChangedLately()
        && (fleet.isSettled() || empty.areAll(context.scheduler().now()))) {
      return List.of();
    }
    List<Fleet.Candidate> all = fleet.previousOwners(key);
    if (!owns) {
      // The asking node has another ring, and may have learnt of a change first.
      Peer rightful = fleet.rightfulOwner(key);
      return rightful == null
          ? all
          : Stream.concat(
                  Stream.of(new Fleet.Candidate(rightful, false)),
                  all.stream().filter(other -> other.peer() != rightful))
              .toList();
    }
    long now = context.scheduler().now();
    List<Fleet.Candidate> left = new ArrayList<>(0);
    for (Fleet.Candidate candidate : all) {
      EmptyPeers.Statement said =
          candidate.isGuess() ? empty.statementOf(candidate.peer(), now) : null;
      if (said == null) {
        left.add(candidate);
      } else if (said.settled()) {
        break;
      }
    }
    return left;
  }
}
