package io.herdless.benchmarks.node;

import com.hazelcast.cache.impl.HazelcastServerCachingProvider;
import com.hazelcast.config.CacheConfig;
import com.hazelcast.config.Config;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.MapConfig;
import com.hazelcast.config.MapStoreConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.instance.impl.HazelcastInstanceProxy;
import com.hazelcast.map.IMap;
import com.hazelcast.map.MapLoader;
import java.io.Serializable;
import java.net.URI;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.FactoryBuilder;

/** An embedded Hazelcast member that knows of nothing but loopback. */
final class HazelcastEngine implements Engine {
  private static final String LOOPBACK = "127.0.0.1";

  private final HazelcastInstance member;

  /** Takes this member's URL and then every member's, or none for a single member. */
  HazelcastEngine(List<String> urls) throws InterruptedException {
    member = start(urls, config -> {});
  }

  static HazelcastInstance start(List<String> urls, Consumer<Config> more)
      throws InterruptedException {
    List<URI> addresses = urls.stream().map(URI::create).toList();
    Config config =
        new Config()
            .setProperty("hazelcast.phone.home.enabled", "false")
            .setProperty("hazelcast.socket.bind.any", "false")
            .setProperty("hazelcast.local.localAddress", LOOPBACK)
            .setProperty("hazelcast.shutdownhook.enabled", "false")
            .setProperty("hazelcast.wait.seconds.before.join", "0");
    config.getMetricsConfig().setEnabled(false);
    NetworkConfig network = config.getNetworkConfig().setPortAutoIncrement(false);
    network.setPort(urls.isEmpty() ? 0 : addresses.get(0).getPort());
    Integer behindRelay = Integer.getInteger("node.port");
    if (behindRelay != null) {
      network.setPublicAddress(LOOPBACK + ":" + network.getPort()).setPort(behindRelay);
    }
    network.getInterfaces().setEnabled(true).addInterface(LOOPBACK);
    JoinConfig join = network.getJoin();
    join.getMulticastConfig().setEnabled(false);
    join.getAutoDetectionConfig().setEnabled(false);
    join.getTcpIpConfig().setEnabled(!urls.isEmpty());
    addresses.stream()
        .skip(1)
        .forEach(peer -> join.getTcpIpConfig().addMember(LOOPBACK + ":" + peer.getPort()));
    more.accept(config);
    HazelcastInstance member = Hazelcast.newHazelcastInstance(config);
    while (member.getCluster().getMembers().size() < urls.size() - 1) {
      Thread.sleep(10);
    }
    return member;
  }

  @Override
  public Handle open(String name, Origin origin, long maxBytes, boolean mirror, String variant) {
    if (variant.equals("IMap")) {
      // Offloading frees the partition threads from a slow loader, but adds steps to every get.
      var store =
          new MapStoreConfig()
              .setEnabled(true)
              .setImplementation(new Loader(origin))
              .setOffload(origin.loadMillis() > 0);
      member
          .getConfig()
          .addMapConfig(
              new MapConfig(name)
                  .setBackupCount(0)
                  .setStatisticsEnabled(false)
                  .setMapStoreConfig(store));
      IMap<String, byte[]> map = member.getMap(name);
      return new Handle(map::get, map::getAll, this::owns, this::counters, map::destroy);
    }
    var config = new CacheConfig<String, byte[]>().setBackupCount(0);
    config
        .setTypes(String.class, byte[].class)
        .setReadThrough(true)
        .setCacheLoaderFactory(FactoryBuilder.factoryOf(origin));
    config.getEvictionConfig().setSize(Integer.MAX_VALUE);
    CacheManager manager = new HazelcastServerCachingProvider(member).getCacheManager();
    Cache<String, byte[]> known = manager.getCache(name, String.class, byte[].class);
    Cache<String, byte[]> cache = known != null ? known : manager.createCache(name, config);
    return new Handle(
        cache::get, cache::getAll, this::owns, this::counters, () -> manager.destroyCache(name));
  }

  private boolean owns(String key) {
    return member
        .getCluster()
        .getLocalMember()
        .equals(member.getPartitionService().getPartition(key).getOwner());
  }

  /** This count is kept even with statistics off. It includes a few heartbeats. */
  private String counters() {
    var node = ((HazelcastInstanceProxy) member).getOriginal().node;
    return "mirrored=0 served="
        + node.getNodeEngine().getOperationService().getExecutedOperationCount();
  }

  private record Loader(Origin origin) implements MapLoader<String, byte[]>, Serializable {
    @Override
    public byte[] load(String key) {
      return origin.load(key);
    }

    @Override
    public Map<String, byte[]> loadAll(Collection<String> keys) {
      return origin.loadAll(keys);
    }

    @Override
    public Iterable<String> loadAllKeys() {
      return List.of();
    }
  }
}
