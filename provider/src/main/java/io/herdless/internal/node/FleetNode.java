package io.herdless.internal.node;

import static java.util.Objects.requireNonNull;

import io.herdless.Discovery;
import io.herdless.PeerStatistics;
import io.herdless.internal.cache.Group;
import io.herdless.internal.cache.Groups;
import io.herdless.internal.cluster.Cluster;
import io.herdless.internal.cluster.Link;
import io.herdless.internal.cluster.Refresher;
import io.herdless.internal.cluster.RingPlan;
import io.herdless.internal.discovery.Discoveries;
import io.herdless.internal.settings.NodeSettings;
import io.herdless.internal.settings.PeerSource;
import io.herdless.internal.settings.Protocol;
import io.herdless.internal.status.NodeStatus;
import io.herdless.internal.status.Reporter;
import io.herdless.internal.transport.Tls;
import io.herdless.internal.transport.TransportOptions;
import io.herdless.internal.transport.client.Endpoint;
import io.herdless.internal.transport.client.PeerClient;
import io.herdless.internal.transport.groupcache.GroupcacheLink;
import io.herdless.internal.transport.groupcache.GroupcacheRoutes;
import io.herdless.internal.transport.server.PeerServer;
import io.herdless.internal.transport.server.Routes;
import io.herdless.internal.transport.v1.NativeRoutes;
import io.herdless.internal.transport.v1.OperatorRoutes;
import io.herdless.internal.transport.v1.asking.NativeLink;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** A node with peers: its cluster, client and server, wired together. */
final class FleetNode extends BaseNode {
  private final NodeSettings settings;
  private final ClassLoader classLoader;
  private final InetSocketAddress address;
  private final Credentials credentials;
  private final TransportOptions options;
  private final PeerClient client;
  private final Cluster cluster;
  private final Refresher refresher;
  private final Groups groups;
  private volatile @Nullable PeerServer server;

  /** Checks the settings, and starts no thread and opens no socket. */
  FleetNode(String self, NodeSettings settings, ClassLoader classLoader) {
    super(settings, classLoader);
    this.settings = settings;
    this.classLoader = classLoader;
    InetSocketAddress bind = requireNonNull(settings.bind());
    address = new InetSocketAddress(bind.getHostString(), bind.getPort());
    if (address.isUnresolved()) {
      throw cannotListen("the host name is unknown", null);
    }
    credentials = new Credentials(settings);
    credentials.requireGuarded(address, showAddress());
    options =
        new TransportOptions(
            settings.protocol() == Protocol.GROUPCACHE,
            settings.basePath(),
            settings.peerTimeout(),
            limits,
            credentials.keyring,
            credentials.tls);
    client = new PeerClient(options, threads);
    cluster = new Cluster(self, settings, classLoader, this::linksOf, threads, log);
    refresher = new Refresher(cluster, settings.refreshInterval(), threads, log);
    groups = new Groups(cluster, limits, budget, threads, log);
    if (settings.showKeys()) {
      groups.showKeys();
    }
  }

  @Override
  public Groups groups() {
    return groups;
  }

  @Override
  public void start() {
    client.start();
    // Netty leaves thread-locals behind, which on the caller's thread would pin the class loader.
    threads.runAndWait(this::listen);
    // A discovery may announce this node, so it comes after the server.
    if (!(settings.peers() instanceof PeerSource.Listed listed)) {
      refresher.follow(
          Discoveries.open(
              settings.peers(),
              cluster.self(),
              settings.protocol(),
              settings.peerTimeout(),
              classLoader));
    } else if (!listed.urls().isEmpty()) {
      refresher.fix(listed.urls());
    }
    cluster.started();
    credentials.keepFresh(threads, log);
    beans.publish(groups, cluster);
    log.info(
        "Herdless node "
            + cluster.self()
            + " listens on "
            + showAddress()
            + "; peers "
            + RingPlan.show(peers())
            + "; "
            + describeCaches());
    cluster.arrive();
  }

  @Override
  public Optional<String> self() {
    return Optional.of(cluster.self());
  }

  @Override
  public List<String> peers() {
    return cluster.plan().peers().stream().sorted().toList();
  }

  @Override
  public List<PeerStatistics> peerStatistics() {
    return cluster.peerStatistics();
  }

  @Override
  public Optional<Instant> certificateExpiry() {
    return Optional.ofNullable(credentials.tls).map(Tls::expiry);
  }

  @Override
  public void setPeers(Collection<String> urls) {
    refresher.fix(urls);
  }

  @Override
  public void setDiscovery(Discovery discovery) {
    refresher.follow(discovery);
  }

  @Override
  public void leave() {
    if (server != null) {
      cluster.leave(groups.all().stream().map(Group::owner).toList());
    }
  }

  @Override
  public void close() {
    try (beans;
        threads;
        cluster;
        refresher) {
      PeerServer running = server;
      if (running != null) {
        threads.runAndWait(running::close);
      }
    }
  }

  private void listen() {
    try {
      server = new PeerServer(address, routes(), options, threads, log);
    } catch (IOException e) {
      throw cannotListen(e.getMessage(), e);
    }
  }

  private Link.Factory linksOf(Cluster members) {
    return (url, health) -> {
      Endpoint endpoint = client.endpoint(url, health);
      return options.groupcache()
          ? new GroupcacheLink(endpoint, key -> url.equals(members.ownerOf(key)))
          : new NativeLink(endpoint, members);
    };
  }

  private Routes routes() {
    if (options.groupcache()) {
      return new GroupcacheRoutes(groups, cluster, limits);
    }
    OperatorRoutes operator =
        new OperatorRoutes(
            cluster,
            new NodeStatus(
                cluster,
                groups,
                log,
                new Reporter(cluster, groups, this::certificateExpiry, threads)),
            threads.workers());
    return new NativeRoutes(groups, cluster, limits, threads.workers(), operator);
  }

  private String showAddress() {
    String host = address.getHostString();
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
  }

  private CacheException cannotListen(@Nullable String reason, @Nullable Throwable cause) {
    return new CacheException(
        "Herdless cannot listen on "
            + showAddress()
            + ": "
            + reason
            + ". Give herdless.self, or herdless.bind, a free port on an address of this machine."
            + (cause instanceof BindException
                ? " Another CacheManager in this process may have the port, such as that of an"
                    + " earlier deployment which was not closed."
                : ""),
        cause);
  }
}
