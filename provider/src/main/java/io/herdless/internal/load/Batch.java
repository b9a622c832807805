package io.herdless.internal.load;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.NotHeld;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.peer.Peer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The lookups of one {@link Request} that go to one node together. Those that it cannot serve move
 * on together, so a bulk load stays one call of the loader at the next node.
 */
final class Batch<K, V> implements Event, Runnable {
  private final Request<K, V> request;
  private final List<Lookup<K, V>> members;
  private final AtomicInteger unanswered;

  /** Null for this node. */
  private final @Nullable Peer peer;

  /** Whether it goes to the keys' previous owners. */
  private final boolean isSearch;

  private Batch(
      Request<K, V> request, List<Lookup<K, V>> members, @Nullable Peer peer, boolean isSearch) {
    this.request = request;
    this.members = members;
    this.peer = peer;
    this.isSearch = isSearch;
    unanswered = new AtomicInteger(members.size());
  }

  /** Asks for each lookup at the node that its walk has reached. */
  static <K, V> void sendAll(Request<K, V> request, List<Lookup<K, V>> wanted, long now) {
    if (wanted.size() == 1) {
      new Batch<>(request, wanted, wanted.get(0).walk.peer(), false).send(now, request.blocks());
      return;
    }
    Map<Peer, List<Lookup<K, V>>> byPeer = new LinkedHashMap<>();
    List<Lookup<K, V>> here = new ArrayList<>();
    for (Lookup<K, V> lookup : wanted) {
      Peer peer = lookup.walk.peer();
      (peer == null ? here : byPeer.computeIfAbsent(peer, unused -> new ArrayList<>())).add(lookup);
    }
    new Batch<>(request, here, null, false).send(now, false);
    // Sending on this thread saves a hand-off, but would keep other owners' requests waiting.
    boolean mayBlock = request.blocks() && byPeer.size() == 1;
    byPeer.forEach(
        (peer, members) -> new Batch<>(request, members, peer, false).send(now, mayBlock));
  }

  /** Counts one member's answer, on whichever thread has it. */
  @Override
  public void run() {
    if (unanswered.decrementAndGet() == 0) {
      request.mailbox.post(this);
    }
  }

  /**
   * Takes a member off the question that it may share with other callers, and returns one that is
   * its own to answer. Returns null if the answer has come meanwhile.
   */
  @Nullable Flight withdraw(Lookup<K, V> member) {
    if (!requireNonNull(member.fetch).leave(this)) {
      return null;
    }
    member.fetch =
        request.engine.fetches.unshared(member, request.trace(), request.startedAt, this);
    return member.fetch;
  }

  /** Gives the request its answers, and asks on for the lookups that they do not end. */
  void settle() {
    Context<K, V> context = request.engine.context;
    List<Lookup<K, V>> again = new ArrayList<>(0);
    List<Lookup<K, V>> notHeld = new ArrayList<>(0);
    for (int i = 0; i < members.size(); i++) {
      Lookup<K, V> lookup = members.get(i);
      Fetches.Fetch fetch = requireNonNull(lookup.fetch);
      Outcome outcome = requireNonNull(fetch.outcome());
      Peer from = fetch.isRemote() ? peer : null;
      if (outcome instanceof NotHeld && !request.mode.loads() && !isSearch) {
        // A peek that set out before this call began may have missed what this caller has seen.
        (fetch.startedAt - request.startedAt < 0 ? again : notHeld).add(lookup);
      } else if (!request.settle(
          lookup, outcome, from, from != null || isSearch, from != null && fetch.isUnshared())) {
        again.add(lookup);
      } else if (lookup.walk.isFailover()) {
        context.counters().failovers.increment();
      }
    }
    if (!again.isEmpty()) {
      sendAll(request, again, context.now());
    }
    if (!notHeld.isEmpty()) {
      // An owner looks for a moved key only before a load, so a read that never loads looks itself.
      new Batch<>(request, notHeld, null, true).send(context.now(), false);
    }
  }

  private void send(long now, boolean mayBlock) {
    Engine<K, V> engine = request.engine;
    Context<K, V> context = engine.context;
    Mode mode = request.mode;
    List<Flight> started = new ArrayList<>(members.size());
    try {
      for (int i = 0; i < members.size(); i++) {
        Lookup<K, V> lookup = members.get(i);
        Fetches.Fetch fetch =
            peer == null
                ? engine.fetches.unshared(lookup, request.trace(), now, this)
                : engine.fetches.join(peer, mode, lookup, request.trace(), now, this);
        lookup.fetch = fetch;
        lookup.batch = this;
        if (fetch.wasStartedBy(lookup)) {
          started.add(fetch);
        } else if (mode.loads()) {
          context.counters().loadsSaved.increment();
        }
      }
    } catch (Throwable e) {
      Flight.failAll(started, e);
      throw e;
    }
    if (engine.isClosed()) {
      Flight.answerAll(started, Unserved.CLOSING);
    } else if (isSearch) {
      engine.previousOwners.search(started, mode, /* asOwner= */ false);
    } else if (!started.isEmpty()) {
      context.counters().peerFetches.add(peer == null ? 0 : started.size());
      context.ask(
          peer == null ? engine.self : peer, mode, started, request.deadline - now, mayBlock);
    }
  }
}
