package io.herdless.internal.group;

import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The lookups of one call that are waiting on the same node: a peer, or this one. */
final class Share<K, V> {
  /** One lookup's turn at that node. */
  record Attempt<K, V>(Lookup<K, V> lookup, @Nullable Peer peer, Flight flight) {}

  final List<Attempt<K, V>> attempts = new ArrayList<>(1);

  /** The flights that this call started, rather than joined. */
  final List<Flight> started = new ArrayList<>(1);

  private @Nullable Question ended;

  /**
   * Removes the share that is answered in full first, so that a dead node's keys move on without
   * waiting for the others' loads. On a timeout or interrupt it is any, whose own wait then fails.
   */
  static <K, V> Share<K, V> takeFirstToEnd(Deque<Share<K, V>> shares, long deadline) {
    // A loader must wait on this node's loads one at a time, which is how a cycle is found.
    LoadJob job = LoadJob.current();
    List<Share<K, V>> watched =
        shares.stream().filter(share -> job == null || share.isAtPeer()).toList();
    if (!watched.isEmpty() && watched.stream().noneMatch(share -> share.ended().isAnswered())) {
      Question any = new Question(new byte[0]);
      watched.forEach(share -> share.ended().onAnswer(any::answer));
      try {
        if (job == null) {
          any.await(deadline);
        } else {
          job.pool.awaitOffTurn(any, deadline);
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
    Share<K, V> first =
        watched.stream()
            .filter(share -> share.ended().isAnswered())
            .findFirst()
            .orElse(shares.getFirst());
    shares.remove(first);
    return first;
  }

  private boolean isAtPeer() {
    return attempts.get(0).peer != null;
  }

  private Question ended() {
    if (ended == null) {
      Question all = new Question(new byte[0]);
      AtomicInteger open = new AtomicInteger(attempts.size());
      for (Attempt<K, V> attempt : attempts) {
        attempt.flight.onAnswer(
            outcome -> {
              if (open.decrementAndGet() == 0) {
                all.answer(outcome);
              }
            });
      }
      ended = all;
    }
    return ended;
  }
}
