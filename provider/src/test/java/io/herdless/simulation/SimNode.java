package io.herdless.simulation;

import io.herdless.StoreType;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.group.Group;
import io.herdless.internal.group.GroupSpec;
import io.herdless.internal.group.Groups;
import io.herdless.internal.group.Limits;
import io.herdless.internal.group.SharedBudget;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.settings.NodeSettings;
import io.herdless.internal.settings.PeerSource;
import io.herdless.internal.settings.Protocol;
import io.herdless.internal.transport.v1.NativeRoutes;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.ResourceBundle;
import java.util.function.Supplier;

/** One life of one node: the real cluster, caches and answering side, on simulated parts. */
final class SimNode {
  static final String WITH_LOADER = "loaded";
  static final List<String> CACHES = List.of(WITH_LOADER, "plain");

  private static final ClassLoader CLASSES = SimNode.class.getClassLoader();
  private static final Formats FORMATS = new Formats("any", CLASSES, AllowList.strict(List.of()));
  private static final KeyFormat<String> KEYS = FORMATS.keys(String.class, null);
  private static final ValueFormat<String> VALUES = FORMATS.values(String.class, null, true);
  private static final int REPLICAS = 8;
  private static final int MAX_BYTES = 1 << 16;

  final String url;
  final String version;
  final EventLoop.Process process = new EventLoop.Process();
  final SimScheduler engineScheduler;
  final Cluster cluster;
  final Groups groups;
  final NativeRoutes routes;

  /** When it crashed or closed, if it has. */
  long endedAt = Long.MAX_VALUE;

  private final Simulation simulation;
  private final String name;
  private final SimScheduler clusterScheduler;

  SimNode(Simulation simulation, String url, String name, String version) {
    this.simulation = simulation;
    this.url = url;
    this.name = name;
    this.version = version;
    Scenario scenario = simulation.scenario;
    Limits limits = new Limits(scenario.concurrentLoads(), scenario.queuedLoads(), 100, 100);
    NodeLog log = new NodeLog(new HistoryLogger());
    engineScheduler = new SimScheduler(simulation.loop, process, simulation.dice, 0);
    clusterScheduler = new SimScheduler(simulation.loop, process, simulation.dice, 0);
    cluster =
        new Cluster(
            url,
            settings(scenario, limits),
            CLASSES,
            own -> (peer, health) -> new SimLink(simulation, this, peer, health),
            clusterScheduler,
            log);
    groups = new Groups(cluster, limits, new SharedBudget(0, Duration.ZERO), engineScheduler, log);
    routes = new NativeRoutes(groups, cluster, limits, engineScheduler.workers(), null);
    CACHES.forEach(this::open);
  }

  /** Null once that cache has been closed. */
  @SuppressWarnings("unchecked")
  Group<String, String> cache(String cache) {
    return (Group<String, String>) groups.find(cache);
  }

  boolean isRunning() {
    return endedAt == Long.MAX_VALUE;
  }

  /** Takes the steps of a real node's start, in their order, and blocks as that does. */
  void start(List<String> peers) {
    simulation.history.add(this, "starts, with version", version);
    cluster.setPeers(peers);
    cluster.started();
    cluster.arrive();
  }

  /** The same for its close. */
  void close() {
    simulation.history.add(this, "begins to close");
    cluster.leave(groups.all().stream().map(Group::owner).toList());
    CACHES.forEach(this::closeCache);
    endedAt = simulation.loop.now();
    simulation.network.reset(this);
    cluster.close();
    engineScheduler.close();
    clusterScheduler.close();
    simulation.history.add(this, "has closed");
  }

  void closeCache(String cache) {
    Group<String, String> group = cache(cache);
    if (group != null) {
      simulation.history.add(this, "closes cache", cache);
      group.close();
    }
  }

  @Override
  public String toString() {
    return name;
  }

  private void open(String cache) {
    var unused =
        groups.open(
            new GroupSpec<>(
                cache,
                version,
                KEYS,
                VALUES,
                cache.equals(WITH_LOADER) ? simulation.userCode.loader(this) : null,
                StoreType.LRU,
                MAX_BYTES,
                false,
                simulation.scenario.mirror() ? 0.25 : 0,
                Scenario.LOAD_TIMEOUT,
                false,
                new Listener(),
                null));
  }

  private NodeSettings settings(Scenario scenario, Limits limits) {
    return new NodeSettings(
        url,
        null,
        new PeerSource.Listed(List.of()),
        Duration.ofSeconds(5),
        Protocol.NATIVE,
        "/",
        "xxh3",
        REPLICAS,
        Scenario.PEER_TIMEOUT,
        Duration.ofSeconds(10),
        scenario.handover() ? Duration.ofMinutes(5) : Duration.ZERO,
        limits.maxConcurrentLoads(),
        limits.maxQueuedLoads(),
        limits.maxKeyBytes(),
        limits.maxValueBytes(),
        OptionalLong.empty(),
        null,
        null,
        true,
        false);
  }

  private final class Listener implements GroupSpec.LoadListener<String, String> {
    @Override
    public void onLoad(Supplier<Map.Entry<String, String>> entry) {
      simulation.userCode.onCreated(SimNode.this, entry.get().getValue());
    }

    @Override
    public boolean isListening() {
      return simulation.scenario.listener();
    }
  }

  private final class HistoryLogger implements System.Logger {
    @Override
    public String getName() {
      return name;
    }

    @Override
    public boolean isLoggable(Level level) {
      return true;
    }

    @Override
    public void log(Level level, ResourceBundle bundle, String message, Throwable thrown) {
      simulation.history.add(name, "logs:", message);
    }

    @Override
    public void log(Level level, ResourceBundle bundle, String message, Object... arguments) {
      simulation.history.add(name, "logs:", message);
    }
  }
}
