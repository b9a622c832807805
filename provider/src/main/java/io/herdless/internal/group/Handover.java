package io.herdless.internal.group;

import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Outcome.Found;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Pulls entries that have become this node's from the nodes that held them, to spare the origin.
 */
final class Handover<V> {
  /** The candidates to ask for an item, one in each round. */
  private record Search<T>(T item, List<Fleet.Candidate> candidates) {}

  /** So many peeks in vain cost more than one round trip. */
  private static final int MANY_KEYS = 64;

  private static final int SCOUT_SHARE_OF_TIME = 4;

  private final BarrenPeers barren;
  private final GroupSpec<?, V> spec;
  private final CacheId cache;
  private final Groups node;
  private final Holdings holdings;
  private final Counters counters;

  Handover(GroupSpec<?, V> spec, Groups node, Holdings holdings, Counters counters) {
    this.spec = spec;
    this.node = node;
    this.holdings = holdings;
    this.counters = counters;
    cache = spec.id();
    barren = new BarrenPeers(node.fleet, node.threads);
  }

  /** Whether any other node may hold a key that this one is asked to load. */
  boolean mayFind(byte[] key) {
    return !candidates(key, true).isEmpty();
  }

  /** Spares the usual load the walk of the ring. */
  private boolean isNowhereElse(byte[] key) {
    Fleet fleet = node.fleet;
    // In this order, a ring that has just given it the key is seen to be new.
    return fleet.owns(key) && !fleet.hasChangedLately() && (fleet.isSettled() || barren.areAll());
  }

  /** An owner leaves out the guesses that have nothing of its share. */
  private List<Fleet.Candidate> candidates(byte[] key, boolean asOwner) {
    if (asOwner && isNowhereElse(key)) {
      return List.of();
    }
    List<Fleet.Candidate> all = node.fleet.previousOwners(key);
    if (asOwner && !node.fleet.owns(key)) {
      // The asking node has another ring, and may have learnt of a change first.
      Peer rightful = node.fleet.rightfulOwner(key);
      return rightful == null
          ? all
          : Stream.concat(
                  Stream.of(new Fleet.Candidate(rightful, false)),
                  all.stream().filter(other -> other.peer() != rightful))
              .toList();
    } else if (!asOwner || all.isEmpty()) {
      return all;
    }
    List<Fleet.Candidate> left = new ArrayList<>(0);
    for (Fleet.Candidate candidate : all) {
      BarrenPeers.Word word = candidate.isGuess() ? barren.wordOf(candidate.peer()) : null;
      if (word == null) {
        left.add(candidate);
      } else if (word.settled()) {
        break;
      }
    }
    return left;
  }

  /** Answers those of the flights whose value a previous owner still holds. */
  void answerFromPreviousOwners(List<Flight> flights) {
    List<Flight> moved = new ArrayList<>(0);
    for (int i = 0; i < flights.size(); i++) {
      Flight flight = flights.get(i);
      if (!flight.isAnswered() && !isNowhereElse(flight.key())) {
        moved.add(flight);
      }
    }
    try {
      if (!moved.isEmpty()) {
        pull(moved);
      }
    } catch (InterruptedException e) {
      flights.forEach(flight -> flight.answer(Outcome.Unserved.CLOSING));
    }
  }

  private void pull(List<Flight> moved) throws InterruptedException {
    BiPredicate<Flight, Found> take =
        (flight, found) -> {
          Held held = verify(found.value());
          if (held != null) {
            holdings.offer(holdings.store, flight.id, flight.key(), held);
            counters.handovers.increment();
            flight.answer(new Found(held, false));
          }
          return held != null;
        };
    long start = node.threads.now();
    long timeout = node.fleet.peekTimeout().toNanos();
    if (moved.size() >= MANY_KEYS && barren.sendScout()) {
      // One key goes ahead, since its answers may say that the others need not be asked for.
      Flight scout = moved.get(0);
      search(
          List.of(scout),
          Flight::key,
          Mode.PEEK,
          true,
          start + timeout / SCOUT_SHARE_OF_TIME,
          take);
      if (scout.isAnswered()) {
        moved.remove(0);
      }
    }
    search(moved, Flight::key, Mode.PEEK, true, start + timeout, take);
  }

  /** Pulls keys from a closing peer, in order, and tells whether there is room for more. */
  boolean inherit(Peer leaver, List<byte[]> keys) throws InterruptedException {
    Map<Flight, Object> ids = new LinkedHashMap<>();
    for (byte[] key : keys) {
      Object id = spec.keys().idOfBytes(key);
      if (holdings.stored(id) == null) {
        ids.put(new Flight(key), id);
      }
    }
    if (ids.isEmpty()) {
      return true;
    }
    leaver.ask(cache, Mode.PEEK, List.copyOf(ids.keySet()), spec.loadTimeout(), false);
    long deadline = node.threads.now() + spec.loadTimeout().toNanos();
    boolean room = true;
    for (Map.Entry<Flight, Object> wanted : ids.entrySet()) {
      Held held =
          wanted.getKey().await(node.threads, deadline) instanceof Found found
              ? verify(found.value())
              : null;
      if (held != null) {
        // One large entry that does not fit should not turn away the small ones after it.
        room = holdings.storeIfRoom(wanted.getValue(), wanted.getKey().key(), held);
        counters.handovers.add(room ? 1 : 0);
      }
    }
    return room;
  }

  /**
   * Looks for keys on the nodes that held them before the fleet changed, and offers what it finds
   * for each item to {@code take}, until that returns true for the item. It only peeks, so it
   * starts no load and waits on none.
   */
  <T> void search(
      List<T> items,
      Function<T, byte[]> keyOf,
      Mode mode,
      boolean asOwner,
      long deadline,
      BiPredicate<T, Outcome.Found> take)
      throws InterruptedException {
    List<Search<T>> searches = new ArrayList<>();
    for (T item : items) {
      List<Fleet.Candidate> candidates = candidates(keyOf.apply(item), asOwner);
      if (!candidates.isEmpty()) {
        searches.add(new Search<>(item, candidates));
      }
    }
    long ring = node.fleet.ringDigest();
    for (int round = 0; !searches.isEmpty() && deadline - node.threads.now() > 0; round++) {
      List<Flight> flights = new ArrayList<>();
      Map<Peer, List<Flight>> byPeer = new LinkedHashMap<>();
      for (Search<T> search : searches) {
        Flight flight = new Flight(keyOf.apply(search.item));
        flights.add(flight);
        byPeer
            .computeIfAbsent(search.candidates.get(round).peer(), peer -> new ArrayList<>())
            .add(flight);
      }
      for (Map.Entry<Peer, List<Flight>> batch : byPeer.entrySet()) {
        batch.getKey().ask(cache, mode, batch.getValue(), node.fleet.peekTimeout(), false);
      }

      List<Search<T>> unfinished = new ArrayList<>();
      for (int i = 0; i < searches.size(); i++) {
        Search<T> search = searches.get(i);
        Outcome outcome = flights.get(i).await(node.threads, deadline);
        Fleet.Candidate asked = search.candidates.get(round);
        if (outcome instanceof Outcome.NotHeld notHeld && notHeld.barren()) {
          barren.note(asked.peer(), notHeld.settled(), ring);
        }
        boolean finished =
            outcome instanceof Outcome.Found found
                ? take.test(search.item, found)
                : asked.isGuess()
                    && outcome instanceof Outcome.NotHeld notHeld
                    && notHeld.settled();
        if (!finished && round + 1 < search.candidates.size()) {
          unfinished.add(search);
        }
      }
      searches = unfinished;
    }
  }

  /** Tells whether a class has changed between two nodes' builds, and logs that once. */
  boolean isOfAnotherShape(CodecException failure) {
    String changed = failure.changedClass();
    if (changed != null) {
      node.log.warnOnce(
          spec.name() + " " + changed,
          failure.getMessage() + ". Such values are loaded again, as is right during a rollout.");
    }
    return changed != null;
  }

  @Nullable Held verify(Held received) {
    if (received == Held.ABSENT) {
      return holdings.keeps(received) ? received : null;
    }
    try {
      return spec.values().hold(received, spec.values().read(received));
    } catch (CodecException e) {
      counters.peerErrors.increment();
      if (isOfAnotherShape(e)) {
        return null;
      }
      node.log.warnSparingly(
          "handover " + spec.name(),
          "Cache '" + spec.name() + "' cannot decode another node's value: " + e.getMessage());
      return null;
    }
  }
}
