package io.herdless.internal.cluster;

import io.herdless.Discovery;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Keeps a cluster's ring in step with its source: a fixed list, or a discovery that is polled. */
public final class Refresher implements AutoCloseable {
  private final Cluster cluster;
  private final Duration interval;
  private final NodeThreads threads;
  private final NodeLog log;
  private final AtomicReference<@Nullable Discovery> source = new AtomicReference<>();

  public Refresher(Cluster cluster, Duration interval, NodeThreads threads, NodeLog log) {
    this.cluster = cluster;
    this.interval = interval;
    this.threads = threads;
    this.log = log;
  }

  /** Sets a list that stays. A bad one changes nothing. */
  public void fix(Collection<String> urls) {
    List<String> peers = cluster.check(urls);
    Discovery old;
    synchronized (this) {
      old = source.getAndSet(null);
      cluster.setPeers(peers);
    }
    release(old);
  }

  /** Follows a discovery, and returns after its first lookup, whether or not that succeeds. */
  public void follow(Discovery discovery) {
    Discovery old = source.getAndSet(discovery);
    if (old != discovery) {
      release(old);
      threads.runAndWait(() -> poll(discovery));
    }
  }

  @Override
  public void close() {
    release(source.getAndSet(null));
  }

  private void poll(Discovery discovery) {
    if (source.get() != discovery) {
      return;
    }
    try {
      List<String> peers = cluster.check(discovery.peers());
      // A slow lookup must not undo the list that replaced its discovery meanwhile.
      synchronized (this) {
        if (source.get() == discovery) {
          cluster.setPeers(peers);
        }
      }
    } catch (IOException | RuntimeException | LinkageError e) {
      if (source.get() == discovery) {
        log.warnSparingly(
            "discovery",
            "The peers could not be looked up, so the ring stays "
                + RingPlan.show(cluster.plan().peers())
                + ": "
                + e);
      }
    } finally {
      threads.workAfter(interval, () -> poll(discovery));
    }
  }

  private void release(@Nullable Discovery discovery) {
    try {
      if (discovery != null) {
        discovery.close();
      }
    } catch (IOException | RuntimeException e) {
      log.warn("The discovery failed to close: " + e);
    }
  }
}
