package io.herdless.internal.load;

import io.herdless.internal.codec.CodecException;
import io.herdless.internal.codec.Held;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Fleet;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Outcome;
import io.herdless.internal.peer.Outcome.Found;
import io.herdless.internal.peer.Outcome.Unserved;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.Scheduler;
import io.herdless.internal.stats.Counters;
import io.herdless.internal.stats.Tracer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All that one cache's engine is given.
 *
 * @param callbacks completes callers' futures, and so runs whatever follows them
 * @param intake decodes and stores what arrives. Peers wait for that, so it is not the same one.
 */
public record Context<K, V>(
    CacheId cache,
    Duration loadTimeout,
    KeyFormat<K> keys,
    ValueFormat<V> values,
    @Nullable Origin<K, V> origin,
    LoadListener<K, V> listener,
    Storage storage,
    Fleet fleet,
    Limits limits,
    Scheduler scheduler,
    LoadPool pool,
    Pacer pacer,
    Executor callbacks,
    Executor intake,
    Counters counters,
    Supplier<@Nullable Tracer> tracer,
    NodeLog log) {

  private static final long PATIENCE_NANOS = Duration.ofSeconds(1).toNanos();

  long now() {
    return scheduler.now();
  }

  long timeoutNanos() {
    return loadTimeout.toNanos();
  }

  /** How long an impatient caller waits for another's run, and any caller for a commit. */
  long patienceNanos() {
    return Math.min(PATIENCE_NANOS, timeoutNanos());
  }

  boolean isKept(Found found) {
    return !found.fleeting() && storage.keeps(found.value());
  }

  /** Asks a node, and fails the flights if even that cannot be done. */
  public void ask(
      Peer node, Mode mode, List<Flight> flights, long patienceNanos, boolean mayBlock) {
    try {
      node.ask(cache, mode, flights, Duration.ofNanos(patienceNanos), mayBlock);
    } catch (Throwable e) {
      Flight.failAll(flights, e);
    }
  }

  IllegalStateException closedError() {
    return new IllegalStateException("Cache '" + cache.name() + "' is closed");
  }

  static String whyNotServed(Outcome outcome) {
    return outcome instanceof Unserved unserved ? unserved.words() : "it did not load the key";
  }

  void notePassedOver(Peer peer, String reason) {
    counters.peerErrors.increment();
    log.warnSparingly(
        "pass over " + peer.url() + " " + cache.name(),
        "Cache '" + cache.name() + "' passed over " + peer.url() + ", because " + reason);
  }

  /** Decodes another node's value, and returns it as this node would hold it, or else null. */
  public @Nullable Held verify(Held received) {
    try {
      return received == Held.ABSENT ? received : values.hold(received, values.read(received));
    } catch (CodecException e) {
      if (!isOfAnotherShape(e)) {
        counters.peerErrors.increment();
        log.warnSparingly(
            "decode " + cache.name(),
            "Cache '" + cache.name() + "' cannot decode another node's value: " + e.getMessage());
      }
      return null;
    }
  }

  /** Tells whether a class has changed between two nodes' builds, and counts and logs that. */
  boolean isOfAnotherShape(CodecException failure) {
    String changed = failure.changedClass();
    if (changed != null) {
      counters.peerErrors.increment();
      log.warnOnce(
          cache.name() + " " + changed,
          failure.getMessage() + ". Such values are loaded again, as is right during a rollout.");
    }
    return changed != null;
  }
}
