package io.herdless.internal.handover;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.codec.Held;
import io.herdless.internal.load.Context;
import io.herdless.internal.peer.Fleet;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Found;
import io.herdless.internal.peer.Outcome.NotHeld;
import io.herdless.internal.peer.Peer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One round of a search for keys on the nodes that may have held them. Each key is asked of its
 * next candidate, and those that are still missing go on to another round. It only peeks, so it
 * starts no load and waits on none.
 */
final class Search {
  private final Context<?, ?> context;
  private final EmptyPeers empty;
  private final Mode mode;
  private final long deadline;
  private final long ring;
  private final List<Peek> peeks = new ArrayList<>();
  private final AtomicInteger unanswered = new AtomicInteger();
  private volatile @Nullable Future<?> timer;

  Search(Context<?, ?> context, EmptyPeers empty, Mode mode, long deadline) {
    this.context = context;
    this.empty = empty;
    this.mode = mode;
    this.deadline = deadline;
    ring = context.fleet().ringDigest();
  }

  void add(Flight wanted, List<Fleet.Candidate> candidates) {
    if (candidates.isEmpty()) {
      wanted.answer(NotHeld.HERE);
    } else {
      peeks.add(new Peek(wanted, candidates));
    }
  }

  void start() {
    long nanos = peeks.isEmpty() ? 0 : deadline - context.scheduler().now();
    if (nanos <= 0) {
      peeks.forEach(peek -> peek.wanted.answer(NotHeld.HERE));
      return;
    }
    unanswered.set(peeks.size());
    timer =
        context
            .scheduler()
            .after(Duration.ofNanos(nanos), () -> Flight.answerAll(peeks, NotHeld.HERE));
    Map<Peer, List<Flight>> byPeer = new LinkedHashMap<>();
    for (Peek peek : peeks) {
      byPeer.computeIfAbsent(peek.candidates.get(0).peer(), peer -> new ArrayList<>()).add(peek);
    }
    byPeer.forEach((peer, flights) -> context.ask(peer, mode, flights, nanos, false));
  }

  private void end() {
    requireNonNull(timer).cancel(false);
    Search next = new Search(context, empty, mode, deadline);
    long now = context.scheduler().now();
    for (Peek peek : peeks) {
      Fleet.Candidate asked = peek.candidates.get(0);
      boolean isLast = false;
      if (peek.outcome() instanceof Found found) {
        Held held = mode == Mode.CONTAINS ? found.value() : context.verify(found.value());
        if (held != null) {
          peek.wanted.answer(new Found(held, false));
          continue;
        }
      } else if (peek.outcome() instanceof NotHeld notHeld) {
        isLast = asked.isGuess() && notHeld.settled();
        if (notHeld.empty()) {
          empty.note(asked.peer(), notHeld.settled(), ring, now);
        }
      }
      next.add(peek.wanted, peek.candidates.subList(1, isLast ? 1 : peek.candidates.size()));
    }
    next.start();
  }

  private final class Peek extends Flight {
    final Flight wanted;
    final List<Fleet.Candidate> candidates;

    Peek(Flight wanted, List<Fleet.Candidate> candidates) {
      super(wanted.key());
      this.wanted = wanted;
      this.candidates = candidates;
    }

    @Override
    protected void onAnswer(Outcome outcome) {
      if (unanswered.decrementAndGet() == 0) {
        List<Flight> all = peeks.stream().map(peek -> peek.wanted).toList();
        context.intake().execute(() -> Flight.failIfThrown(all, Search.this::end));
      }
    }
  }
}
