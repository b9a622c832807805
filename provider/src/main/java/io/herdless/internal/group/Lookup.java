package io.herdless.internal.group;

import static java.util.Objects.requireNonNull;

import io.herdless.internal.Text;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import javax.cache.CacheException;
import javax.cache.integration.CacheLoaderException;
import org.jspecify.annotations.Nullable;

/** One caller's search for one key that this node does not hold. */
final class Lookup<K, V> implements Consumer<Flight> {
  private static final int MAX_KEY_TEXT = 100;

  final K key;
  final Object id;
  final byte[] bytes;
  final Fleet.Route route;

  /** The node that is being asked, or null for this one. */
  @Nullable Peer peer;

  /** Whether this lookup started its flight, rather than joined it. */
  boolean started;

  /** The callers that it shares a function with, if it has brought one. */
  @Nullable Call call;

  /** What its own function gave, as {@link #value} is held. */
  Outcome.@Nullable Found own;

  /** Whether no node after this one could do better, so that this one should load. */
  boolean givesUpOnPeers;

  /** Whether some node held the key, so that the caller waited for no load. */
  boolean hit;

  /** How many peers have sent a value that this node cannot decode. */
  int undecodable;

  String trace = "";

  boolean exists;
  @Nullable V value;

  private final String cache;
  private @Nullable Flight flight;
  private @Nullable Peer ahead;

  Lookup(String cache, K key, Object id, byte[] bytes, Fleet.Route route) {
    this.cache = cache;
    this.key = key;
    this.id = id;
    this.bytes = bytes;
    this.route = route;
  }

  /** Looks at the start of its route, without moving along it. */
  boolean isForThisNode() {
    ahead = route.next();
    givesUpOnPeers = ahead == null;
    return givesUpOnPeers;
  }

  /** Moves on to the next node, and returns it unless it is this one. */
  @Nullable Peer advance() {
    peer = givesUpOnPeers ? null : ahead != null ? ahead : route.next();
    ahead = null;
    return peer;
  }

  /** The flight at the node that is being asked. */
  Flight flight() {
    return requireNonNull(flight);
  }

  /** Is answered when the flights of all these are. */
  static Flight endOf(List<? extends Lookup<?, ?>> batch) {
    List<Flight> flights = new ArrayList<>(batch.size());
    for (Lookup<?, ?> lookup : batch) {
      flights.add(lookup.flight());
    }
    return Flight.after(flights.size(), flights);
  }

  boolean isWaiting() {
    Flight current = flight;
    return current != null && !current.isAnswered();
  }

  /** Takes the flight that it has started. */
  @Override
  public void accept(Flight fresh) {
    flight = fresh;
    if (!trace.isEmpty()) {
      fresh.trace = trace;
    }
    started = true;
  }

  void join(Flight joined) {
    started = started && joined == flight;
    flight = joined;
  }

  CacheException error(String reason, @Nullable Throwable cause) {
    return new CacheException(
        "Cache '" + cache + "' cannot get key " + keyText() + ": " + reason, cause);
  }

  /** Each waiter gets an exception of its own, with its own stack trace. */
  CacheException error(Outcome.Failed failure) {
    Peer owner = peer;
    String where = owner == null ? "" : " on " + owner.url();
    if (failure.errorClass().isEmpty()) {
      return error(
          failure.message() + (owner == null ? "" : " (asked of " + owner.url() + ")"),
          failure.cause());
    }
    return new CacheLoaderException(
        "The loader of cache '"
            + cache
            + "' failed for key "
            + keyText()
            + where
            + ": "
            + failure.describe(),
        failure.cause());
  }

  private String keyText() {
    String text =
        key instanceof byte[]
            ? HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, MAX_KEY_TEXT))
            : String.valueOf(key);
    return "'" + Text.oneLine(Text.abbreviate(text, MAX_KEY_TEXT)) + "'";
  }
}
