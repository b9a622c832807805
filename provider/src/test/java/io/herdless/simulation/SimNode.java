package io.herdless.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.herdless.Codec;
import io.herdless.StoreType;
import io.herdless.internal.cache.Group;
import io.herdless.internal.cache.GroupSpec;
import io.herdless.internal.cache.Groups;
import io.herdless.internal.cache.SharedBudget;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.codec.KeyFormat;
import io.herdless.internal.codec.ValueFormat;
import io.herdless.internal.codec.format.Formats;
import io.herdless.internal.codec.types.AllowList;
import io.herdless.internal.load.LoadListener;
import io.herdless.internal.peer.Limits;
import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.settings.NodeSettings;
import io.herdless.internal.settings.PeerSource;
import io.herdless.internal.settings.Protocol;
import io.herdless.internal.transport.v1.NativeRoutes;
import java.time.Duration;
import java.util.HashMap;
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
  final EventLoop.Jvm process = new EventLoop.Jvm();
  final SimScheduler engineScheduler;
  final Cluster cluster;
  final Groups groups;
  final NativeRoutes routes;

  /** When it crashed or closed, if it has. */
  long endedAt = Long.MAX_VALUE;

  /** The probes of dead peers that are under way, which go on for ever. */
  int probes;

  /** When each cache was closed, if it has been. */
  final Map<String, Long> closedAt = new HashMap<>();

  final boolean isReleased;
  final AppLock lock;

  private final boolean hasOtherShape;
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
    isReleased = simulation.dice.chance(scenario.released());
    hasOtherShape = simulation.dice.chance(scenario.otherShape());
    if (hasOtherShape) {
      // Each side loads once more at the next node, and then each of its nodes for itself,
      // and a late value may be thrown away for one that the node cannot decode.
      for (int i = 0; i < 2 * scenario.nodes(); i++) {
        simulation.ledger.disturb(Ledger.Kind.DISCORD);
      }
    }
    lock = new AppLock(simulation.loop);
    engineScheduler =
        new SimScheduler(simulation.loop, process, simulation.dice, lock, scenario.preemption());
    clusterScheduler = new SimScheduler(simulation.loop, process, simulation.dice, lock, 0);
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
      closedAt.put(cache, simulation.loop.now());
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
                simulation.scenario.otherShape() > 0
                    ? FORMATS.values(String.class, new Shape(), true)
                    : VALUES,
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

  /** Stands for a class that has changed between two builds. */
  private final class Shape implements Codec<String> {
    @Override
    public byte[] encode(String value) {
      return value.getBytes(UTF_8);
    }

    @Override
    public String decode(byte[] bytes) {
      String value = new String(bytes, UTF_8);
      if (simulation.ledger.runNamedIn(value).node.hasOtherShape != hasOtherShape) {
        throw new IllegalArgumentException("it has another shape");
      }
      return value;
    }
  }

  private final class Listener implements LoadListener<String, String> {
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
