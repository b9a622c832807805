package io.herdless.internal.discovery;

import io.herdless.Discovery;
import io.herdless.internal.settings.Pasted;
import io.herdless.internal.settings.PeerUrls;
import io.netty.handler.codec.dns.DnsRecordType;
import java.io.IOException;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;

/** The peers behind a DNS name, sorted, since servers shuffle their answers. */
final class DnsDiscovery implements Discovery {
  private final String scheme;
  private final String name;
  private final List<DnsRecordType> types;
  private final int addressPort;
  private final DnsClient client;

  private DnsDiscovery(
      String scheme, String name, List<DnsRecordType> types, int addressPort, DnsClient client) {
    this.scheme = scheme;
    this.name = name;
    this.types = types;
    this.addressPort = addressPort;
    this.client = client;
  }

  static DnsDiscovery ofAddresses(String scheme, String name, int port, DnsClient client) {
    return new DnsDiscovery(
        scheme, name, List.of(DnsRecordType.A, DnsRecordType.AAAA), port, client);
  }

  static DnsDiscovery ofServices(String scheme, String name, DnsClient client) {
    return new DnsDiscovery(scheme, name, List.of(DnsRecordType.SRV), 0, client);
  }

  @Override
  public List<String> peers() throws IOException {
    SortedSet<String> urls = new TreeSet<>();
    for (DnsQueries.Target target : client.search(name, types)) {
      try {
        String url = PeerUrls.of(scheme, target.host(), target.port().orElse(addressPort));
        // Refuses port 0, and the wildcard address with which some resolvers block a name.
        var unused = PeerUrls.address(url);
        urls.add(url);
      } catch (IllegalArgumentException e) {
        throw new IOException(
            "the record for " + Pasted.quote(target.host()) + " is unfit: " + e.getMessage(), e);
      }
    }
    return List.copyOf(urls);
  }
}
