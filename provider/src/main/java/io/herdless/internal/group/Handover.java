package io.herdless.internal.group;

import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.group.Outcome.Found;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Pulls entries that have become this node's from the nodes that held them, to spare the origin.
 */
final class Handover<V> {
  private final GroupSpec<?, V> spec;
  private final CacheId cache;
  private final Host host;
  private final Holdings holdings;
  private final Counters counters;
  private final PreviousOwners previousOwners;

  Handover(GroupSpec<?, V> spec, Host host, Holdings holdings, Counters counters) {
    this.spec = spec;
    this.host = host;
    this.holdings = holdings;
    this.counters = counters;
    cache = spec.id();
    previousOwners = new PreviousOwners(cache, host.fleet());
  }

  /** Answers those of the flights whose value a previous owner still holds. */
  void answerFromPreviousOwners(List<Flight> flights) throws InterruptedException {
    previousOwners.search(
        flights,
        Flight::key,
        Mode.PEEK,
        (flight, found) -> {
          Held held = verify(found.value());
          if (held != null) {
            holdings.offer(holdings.store, flight.id, held);
            counters.handovers.increment();
            flight.answer(new Found(held, false));
          }
          return held != null;
        });
  }

  /** Pulls keys from a closing peer, in order, and tells whether there is room for more. */
  boolean inherit(Peer leaver, List<byte[]> keys) throws InterruptedException {
    Map<Question, Object> ids = new LinkedHashMap<>();
    for (byte[] key : keys) {
      Object id = spec.keys().idOfBytes(key);
      if (holdings.store.peek(id) == null) {
        ids.put(new Question(key), id);
      }
    }
    if (ids.isEmpty()) {
      return true;
    }
    leaver.ask(cache, Mode.PEEK, List.copyOf(ids.keySet()), spec.loadTimeout(), false);
    long deadline = System.nanoTime() + spec.loadTimeout().toNanos();
    boolean room = true;
    for (Map.Entry<Question, Object> wanted : ids.entrySet()) {
      Held held =
          wanted.getKey().await(deadline) instanceof Found found ? verify(found.value()) : null;
      if (held != null) {
        // One large entry that does not fit should not turn away the small ones after it.
        room = holdings.storeIfRoom(wanted.getValue(), held);
        counters.handovers.add(room ? 1 : 0);
      }
    }
    return room;
  }

  private @Nullable Held verify(Held received) {
    if (received == Held.ABSENT) {
      return holdings.keeps(received) ? received : null;
    }
    try {
      return spec.values().hold(received, spec.values().read(received));
    } catch (CodecException e) {
      counters.peerErrors.increment();
      host.log()
          .warnSparingly(
              "handover " + spec.name(),
              "Cache '"
                  + spec.name()
                  + "' cannot decode a previous owner's value: "
                  + e.getMessage());
      return null;
    }
  }
}
