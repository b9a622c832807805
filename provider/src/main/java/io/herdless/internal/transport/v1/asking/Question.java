package io.herdless.internal.transport.v1.asking;

import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.transport.v1.KeysMessage;
import io.herdless.internal.transport.v1.KeysMessage.CacheRef;
import io.herdless.internal.transport.v1.KeysMessage.Sender;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** What is asked of a peer about any keys: the cache, and what to do about those not held. */
final class Question {
  final Mode mode;

  private final CacheRef cache;
  private final Supplier<Sender> sender;

  Question(CacheId cache, Mode mode, Supplier<Sender> sender) {
    this.cache = CacheRef.of(cache);
    this.mode = mode;
    this.sender = sender;
  }

  byte[] about(List<Flight> flights) {
    List<byte[]> keys = new ArrayList<>(flights.size());
    boolean traced = false;
    for (Flight flight : flights) {
      keys.add(flight.key());
      traced |= !flight.trace().isEmpty();
    }
    List<String> traces = traced ? flights.stream().map(Flight::trace).toList() : List.of();
    return new KeysMessage(sender.get(), cache, mode, keys, traces).toBytes();
  }
}
