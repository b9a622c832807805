package io.herdless.simulation;

import io.herdless.internal.cache.Group;
import io.herdless.internal.cluster.Link;
import io.herdless.internal.peer.CacheId;
import io.herdless.internal.peer.Flight;
import io.herdless.internal.peer.Mode;
import io.herdless.internal.peer.Peer;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** One node's way to another, over the simulated network. */
final class SimLink implements Link {
  final Simulation simulation;
  final SimNode self;
  final String url;
  final Link.Health health;
  final List<SimRequest> requests = new ArrayList<>();
  boolean closed;
  boolean wasSuspected;

  SimLink(Simulation simulation, SimNode self, String url, Link.Health health) {
    this.simulation = simulation;
    this.self = self;
    this.url = url;
    this.health = health;
  }

  @Override
  public void ask(
      CacheId cache, Mode mode, List<Flight> flights, Duration patience, boolean mayBlock) {
    new SimRequest(this, cache, mode, flights).send();
  }

  @Override
  public Probe probe() throws IOException {
    self.probes++;
    try {
      return call(Scenario.PEER_TIMEOUT, SimLink::ring);
    } finally {
      self.probes--;
    }
  }

  @Override
  public void announceArrival() {
    try {
      var unused =
          call(
              Scenario.PEER_TIMEOUT,
              peer -> {
                peer.cluster.peerArrived(self.url);
                return ring(peer);
              });
    } catch (IOException notThereYet) {
      // It will announce its own arrival.
    }
  }

  @Override
  public void announceLeaving(Duration timeout) throws IOException {
    var unused = call(timeout, peer -> peer.cluster.peerLeaving(self.url) != null);
  }

  @Override
  public Receipt offer(CacheId cache, List<byte[]> keys, Duration timeout) throws IOException {
    return call(
        timeout,
        peer -> {
          Peer leaver = peer.cluster.peerLeaving(self.url);
          Group<String, String> group = peer.cache(cache.name());
          if (leaver == null
              || peer.cluster.isLeaving()
              || group == null
              || !group.owner().id().equals(cache)) {
            return Receipt.DECLINED;
          }
          try {
            return group.owner().inherit(leaver, keys) ? Receipt.TAKEN : Receipt.FULL;
          } catch (InterruptedException e) {
            throw new AssertionError(e);
          }
        });
  }

  @Override
  public void closeIdleConnections() {}

  @Override
  public void close() {
    closed = true;
    for (SimRequest request : requests) {
      simulation.loop.soon(self.process, request::tryAgain);
    }
  }

  private static Probe ring(SimNode peer) {
    return new Probe(peer.cluster.whyUnavailable() != null, peer.cluster.plan());
  }

  /** A request with one answer, which blocks. A broken one is sent once more. */
  private <T> T call(Duration timeout, Function<SimNode, T> route) throws IOException {
    EventLoop loop = simulation.loop;
    Thread caller = Thread.currentThread();
    long deadline = loop.now() + timeout.toNanos();
    List<T> answer = new ArrayList<>();
    for (int tries = 0; tries < 2 && answer.isEmpty() && loop.now() < deadline; tries++) {
      boolean[] broken = {false};
      Network.Connection connection =
          simulation.network.connect(
              self,
              url,
              () -> {
                broken[0] = true;
                loop.unpark(caller);
              });
      if (connection == null) {
        throw new IOException("it refused the connection");
      }
      connection.atServer.receive(
          () -> {
            T result = route.apply(connection.server);
            connection.atClient.receive(
                () -> {
                  answer.add(result);
                  loop.unpark(caller);
                });
          });
      while (answer.isEmpty() && !broken[0] && loop.now() < deadline) {
        loop.park(deadline - loop.now());
      }
      connection.close();
    }
    if (answer.isEmpty()) {
      throw new IOException("it did not answer");
    }
    return answer.get(0);
  }
}
