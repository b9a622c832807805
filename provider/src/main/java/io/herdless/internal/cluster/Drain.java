package io.herdless.internal.cluster;

import io.herdless.PeerStatistics.State;
import io.herdless.internal.cache.Owner;
import io.herdless.internal.cluster.Link.Receipt;
import io.herdless.internal.load.Pending;
import io.herdless.internal.runtime.Latch;
import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.settings.NodeSettings;
import io.herdless.internal.settings.Protocol;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A closing node's last work, all within the drain timeout: tell the peers, name its keys to their
 * next owners so that they pull them, and let its loads end.
 *
 * <p>Keys go in rounds, hottest first and each cache in turn, so what the timeout cuts off is the
 * coldest of every cache. A peer that is closing too declines at once, so a fleet that shuts down
 * together does not wait.
 */
final class Drain {
  private static final int KEYS_PER_ROUND = 4096;
  private static final int BYTES_PER_ROUND = 4 << 20;

  private static final Duration LOOK_INTERVAL = Duration.ofMillis(5);

  private final View view;
  private final NodeSettings settings;
  private final Scheduler scheduler;
  private final long deadline;

  Drain(View view, NodeSettings settings, Scheduler scheduler) {
    this.view = view;
    this.settings = settings;
    this.scheduler = scheduler;
    deadline = scheduler.now() + settings.drainTimeout().toNanos();
  }

  void run(List<Owner> caches) {
    List<Remainder> stored = new ArrayList<>();
    List<Remainder> loading = new ArrayList<>();
    List<Pending> loads = new ArrayList<>();
    for (Owner cache : caches) {
      List<Pending> underWay = cache.underWay();
      loads.addAll(underWay);
      loading.add(new Remainder(cache, underWay.stream().map(Pending::key).iterator()));
      stored.add(new Remainder(cache, cache.hottestKeys()));
    }
    try {
      if (settings.protocol() == Protocol.NATIVE) {
        inParallel(view.members.values(), this::announce);
        handOver(stored);
      }
      // Peers wait on these loads, and would have to start them again elsewhere.
      for (Pending load : loads) {
        while (!load.isDone()
            && !timeLeft().isZero()
            && view.members.values().stream().anyMatch(member -> member.state() == State.UP)) {
          new Latch(scheduler, 1).await(scheduler.now() + LOOK_INTERVAL.toNanos());
        }
      }
      handOver(loading);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Tries down peers too, briefly: in a rolling restart one may be back before its next probe. */
  private void announce(Member member) {
    boolean down = member.isDown();
    try {
      member.link().announceLeaving(settings.peerTimeout().dividedBy(down ? 4 : 1));
      if (down) {
        member.returned();
      }
    } catch (IOException e) {
      member.failed(String.valueOf(e.getMessage()));
    }
  }

  private void handOver(List<Remainder> remainders) throws InterruptedException {
    while (!remainders.isEmpty()) {
      for (Iterator<Remainder> each = remainders.iterator(); each.hasNext(); ) {
        if (!each.next().offerRound()) {
          each.remove();
        }
      }
    }
  }

  private Duration timeLeft() {
    return Duration.ofNanos(Math.max(0, deadline - scheduler.now()));
  }

  private <T> void inParallel(Collection<T> items, Consumer<T> action) throws InterruptedException {
    Fanout.run(items, action, deadline, scheduler);
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }

  /** What is left to hand over of one cache. */
  private final class Remainder {
    private final Owner cache;
    private final Iterator<byte[]> keys;
    private final Map<Member, Receipt> refusals = new ConcurrentHashMap<>();

    Remainder(Owner cache, Iterator<byte[]> keys) {
      this.cache = cache;
      this.keys = keys;
    }

    /** Offers the hottest of the remaining keys, and tells whether another round is of use. */
    boolean offerRound() throws InterruptedException {
      List<byte[]> round = new ArrayList<>();
      long bytes = 0;
      while (keys.hasNext() && round.size() < KEYS_PER_ROUND && bytes < BYTES_PER_ROUND) {
        byte[] key = keys.next();
        round.add(key);
        bytes += key.length + cache.valueLength(key);
      }
      while (!round.isEmpty() && !timeLeft().isZero()) {
        round = offer(round);
      }
      return keys.hasNext()
          && !timeLeft().isZero()
          && view.members.values().stream()
              .anyMatch(member -> member.state() == State.UP && !refusals.containsKey(member));
    }

    /** Returns the keys that were declined. */
    private List<byte[]> offer(List<byte[]> round) throws InterruptedException {
      Map<Member, List<byte[]>> bySuccessor = new LinkedHashMap<>();
      for (byte[] key : round) {
        Member successor = successorOf(key);
        if (successor != null) {
          bySuccessor.computeIfAbsent(successor, member -> new ArrayList<>()).add(key);
        }
      }
      List<byte[]> declined = Collections.synchronizedList(new ArrayList<>());
      inParallel(
          bySuccessor.entrySet(),
          share -> {
            Receipt receipt = offer(share.getKey(), share.getValue());
            if (receipt != Receipt.TAKEN) {
              refusals.put(share.getKey(), receipt);
            }
            if (receipt == Receipt.DECLINED) {
              declined.addAll(share.getValue());
            }
          });
      return List.copyOf(declined);
    }

    private Receipt offer(Member successor, List<byte[]> share) {
      try {
        // The other successors wait for this one before their next round.
        return successor.link().offer(cache.id(), share, settings.peerTimeout().multipliedBy(2));
      } catch (IOException e) {
        return Receipt.DECLINED;
      }
    }

    /** The node that callers will ask for the key next, unless it is full. */
    private @Nullable Member successorOf(byte[] key) {
      for (PrimitiveIterator.OfInt walk = view.ring.walk(key); walk.hasNext(); ) {
        Member member = view.next(walk);
        if (member != null && member.state() == State.UP) {
          Receipt refusal = refusals.get(member);
          if (refusal != Receipt.DECLINED) {
            return refusal == null ? member : null;
          }
        }
      }
      return null;
    }
  }
}
