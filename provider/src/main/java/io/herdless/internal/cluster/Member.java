package io.herdless.internal.cluster;

import io.herdless.PeerStatistics;
import io.herdless.PeerStatistics.State;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Peer;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.Scheduler;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Another node and its health. Requests take it from up to down, and only a probe brings it back,
 * so no caller ever waits to find out whether a peer has returned.
 */
final class Member implements Peer, Link.Health {
  private static final Duration FIRST_PROBE = Duration.ofMillis(50);
  private static final Duration LONGEST_BACK_OFF = Duration.ofMillis(500);
  private static final int LATENCY_SMOOTHING = 8;

  private final String url;
  private final Link link;
  private final Scheduler scheduler;
  private final NodeLog log;
  private final LongAdder requests = new LongAdder();

  private volatile State state = State.UP;
  private volatile @Nullable Long returnedAt;
  private volatile long latencyNanos;
  private volatile long heardAtMillis;
  private volatile @Nullable String lastError;

  /** Counts changes, so that a probe begun before the last one is ignored. Guarded by this. */
  private long epoch;

  private boolean listed = true;

  Member(String url, Link.Factory links, Scheduler scheduler, NodeLog log) {
    this.url = url;
    this.scheduler = scheduler;
    this.log = log;
    link = links.open(url, this);
  }

  @Override
  public String url() {
    return url;
  }

  @Override
  public void ask(
      CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock) {
    link.ask(cache, mode, flights, patience, mayBlock);
  }

  @Override
  public boolean isDown() {
    return state == State.DOWN;
  }

  @Override
  public void answered(long nanos) {
    requests.increment();
    heard();
    // A lost update only skips one sample.
    long average = latencyNanos;
    latencyNanos = average == 0 ? nanos : average + (nanos - average) / LATENCY_SMOOTHING;
  }

  @Override
  public void failed(String reason) {
    lastError = reason;
    State before = change(State.DOWN);
    if (before == State.UP) {
      log.warn("Peer " + url + " is down, and its keys go to the next nodes: " + reason);
    } else if (before == State.LEAVING) {
      log.info("Peer " + url + " has left");
    }
  }

  void leaving() {
    if (change(State.LEAVING) != State.LEAVING) {
      log.info("Peer " + url + " is leaving, and its keys go to the next nodes");
    }
  }

  void heard() {
    heardAtMillis = System.currentTimeMillis();
  }

  Optional<Instant> lastHeard() {
    return heardAtMillis == 0 ? Optional.empty() : Optional.of(Instant.ofEpochMilli(heardAtMillis));
  }

  void returned() {
    heard();
    if (change(State.UP) != State.UP) {
      log.info("Peer " + url + " is up");
    }
  }

  State state() {
    return state;
  }

  Link link() {
    return link;
  }

  /** Whether it came back so lately that it may have restarted with an empty store. */
  boolean returnedWithin(Duration window) {
    Long at = returnedAt;
    return at != null && scheduler.now() - at < window.toNanos();
  }

  /** Only a node on the ring is probed. One that rejoins the ring is given a new chance. */
  synchronized void setListed(boolean listed) {
    if (listed != this.listed) {
      this.listed = listed;
      epoch++;
      probeLater(epoch, Duration.ZERO);
    }
  }

  void close() {
    setListed(false);
    link.close();
  }

  PeerStatistics statistics(@Nullable String disagreement) {
    return new Snapshot(
        url,
        state,
        requests.sum(),
        Duration.ofNanos(latencyNanos),
        Optional.ofNullable(lastError),
        Optional.ofNullable(disagreement));
  }

  private synchronized State change(State next) {
    State before = state;
    if (before != next) {
      if (next == State.UP) {
        returnedAt = scheduler.now();
      }
      state = next;
      epoch++;
      probeLater(epoch, FIRST_PROBE);
    }
    return before;
  }

  private synchronized boolean isCurrent(long probeEpoch) {
    return probeEpoch == epoch && listed && state != State.UP;
  }

  private void probeLater(long probeEpoch, Duration delay) {
    if (isCurrent(probeEpoch)) {
      scheduler.workAfter(delay, () -> probe(probeEpoch, delay));
    }
  }

  private void probe(long probeEpoch, Duration lastDelay) {
    if (!isCurrent(probeEpoch)) {
      return;
    }
    try {
      if (!link.probe().unavailable() && isCurrent(probeEpoch)) {
        returned();
      }
    } catch (IOException e) {
      if (isCurrent(probeEpoch)) {
        failed(String.valueOf(e.getMessage()));
      }
    } finally {
      Duration delay = lastDelay.multipliedBy(2).plus(FIRST_PROBE);
      probeLater(probeEpoch, delay.compareTo(LONGEST_BACK_OFF) < 0 ? delay : LONGEST_BACK_OFF);
    }
  }

  private record Snapshot(
      String url,
      State state,
      long requests,
      Duration latency,
      Optional<String> lastError,
      Optional<String> disagreement)
      implements PeerStatistics {}
}
