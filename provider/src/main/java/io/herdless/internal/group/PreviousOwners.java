package io.herdless.internal.group;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.BiPredicate;
import java.util.function.Function;

/**
 * Looks for keys on the nodes that held them before the fleet changed. It only peeks, so it starts
 * no load and waits on no flight, and it gives up after a short time.
 */
final class PreviousOwners {
  /** The candidates still to ask for an item, the current one first. */
  private record Search<T>(T item, Queue<Fleet.Candidate> candidates) {}

  private final CacheId cache;
  private final Fleet fleet;

  PreviousOwners(CacheId cache, Fleet fleet) {
    this.cache = cache;
    this.fleet = fleet;
  }

  /** Offers what it finds for each item to {@code take}, until that returns true for the item. */
  <T> void search(
      List<T> items, Function<T, byte[]> keyOf, Mode mode, BiPredicate<T, Outcome.Found> take)
      throws InterruptedException {
    List<Search<T>> searches = new ArrayList<>();
    for (T item : items) {
      List<Fleet.Candidate> candidates = fleet.previousOwners(keyOf.apply(item));
      if (!candidates.isEmpty()) {
        searches.add(new Search<>(item, new ArrayDeque<>(candidates)));
      }
    }
    long deadline = System.nanoTime() + fleet.peekTimeout().toNanos();
    while (!searches.isEmpty() && deadline - System.nanoTime() > 0) {
      List<Question> questions = new ArrayList<>();
      Map<Peer, List<Question>> byPeer = new HashMap<>();
      for (Search<T> search : searches) {
        Question question = new Question(keyOf.apply(search.item));
        questions.add(question);
        byPeer
            .computeIfAbsent(search.candidates.element().peer(), peer -> new ArrayList<>())
            .add(question);
      }
      byPeer.forEach((peer, batch) -> peer.ask(cache, mode, batch, fleet.peekTimeout(), false));

      List<Search<T>> unfinished = new ArrayList<>();
      for (int i = 0; i < searches.size(); i++) {
        Search<T> search = searches.get(i);
        Outcome outcome = questions.get(i).await(deadline);
        boolean wasGuess = search.candidates.remove().isGuess();
        boolean finished =
            outcome instanceof Outcome.Found found
                ? take.test(search.item, found)
                : wasGuess && outcome instanceof Outcome.NotHeld notHeld && notHeld.settled();
        if (!finished && !search.candidates.isEmpty()) {
          unfinished.add(search);
        }
      }
      searches = unfinished;
    }
  }
}
