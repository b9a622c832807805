package io.herdless.internal.discovery;

import io.herdless.Discovery;
import io.herdless.internal.settings.PeerSource;
import io.herdless.internal.settings.PeerUrls;
import io.herdless.internal.settings.Protocol;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import javax.cache.CacheException;

/** Makes the discovery that {@code herdless.peers} asks for. */
public final class Discoveries {
  /** Lets a lookup that keeps its own deadline report its own, more exact, fault. */
  private static final Duration GRACE = Duration.ofMillis(500);

  private Discoveries() {}

  /**
   * Opens a source, and looks nothing up yet.
   *
   * <p>The result's {@code peers()} gives normalized URLs. It and {@code close()} return within
   * half a second of the timeout, and a second more for a file, which must hold still when changed.
   *
   * @param self this node's normalized URL, whose scheme all peers have
   * @param classLoader where a JGroups stack may be a resource
   * @throws CacheException if JGroups or its stack is missing, or the stack is malformed
   */
  public static Discovery open(
      PeerSource source,
      String self,
      Protocol protocol,
      Duration timeout,
      ClassLoader classLoader) {
    Duration limit = timeout.plus(GRACE);
    String scheme = PeerUrls.scheme(self);
    if (source instanceof PeerSource.Listed listed) {
      List<String> urls = PeerUrls.normalize(listed.urls(), protocol);
      return () -> urls;
    } else if (source instanceof PeerSource.File file) {
      return new TimeLimited(
          new FileDiscovery(file.path(), self, protocol, timeout, Thread::sleep),
          "reading the peers file " + file.path(),
          limit.plus(FileDiscovery.STILL_TO_DROP));
    } else if (source instanceof PeerSource.Dns dns) {
      return new TimeLimited(
          DnsDiscovery.ofAddresses(scheme, dns.name(), dns.port(), client(dns.servers(), timeout)),
          "looking up " + dns.name(),
          limit);
    } else if (source instanceof PeerSource.Srv srv) {
      return new TimeLimited(
          DnsDiscovery.ofServices(scheme, srv.name(), client(srv.servers(), timeout)),
          "looking up " + srv.name(),
          limit);
    }
    String stack = ((PeerSource.JGroups) source).config();
    requireJGroups();
    return new TimeLimited(
        JGroupsDiscovery.open(stack, self, protocol, classLoader),
        "joining the JGroups cluster of " + stack,
        limit);
  }

  private static DnsClient client(List<InetSocketAddress> servers, Duration timeout) {
    return new DnsClient(() -> ResolverConfig.ofSystem(servers), timeout);
  }

  private static void requireJGroups() {
    try {
      Class.forName("org.jgroups.JChannel", false, Discoveries.class.getClassLoader());
    } catch (ClassNotFoundException e) {
      throw new CacheException(
          "herdless.peers=jgroups:... needs JGroups; add the dependency org.jgroups:jgroups", e);
    }
  }
}
