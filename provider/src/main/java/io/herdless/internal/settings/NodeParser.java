package io.herdless.internal.settings;

import static io.herdless.internal.settings.Property.BASE_PATH;
import static io.herdless.internal.settings.Property.BIND;
import static io.herdless.internal.settings.Property.DNS_SERVERS;
import static io.herdless.internal.settings.Property.DRAIN_TIMEOUT;
import static io.herdless.internal.settings.Property.HANDOVER_WINDOW;
import static io.herdless.internal.settings.Property.INSECURE;
import static io.herdless.internal.settings.Property.MAX_CONCURRENT_LOADS;
import static io.herdless.internal.settings.Property.MAX_KEY_BYTES;
import static io.herdless.internal.settings.Property.MAX_QUEUED_LOADS;
import static io.herdless.internal.settings.Property.MAX_TOTAL_BYTES;
import static io.herdless.internal.settings.Property.MAX_VALUE_BYTES;
import static io.herdless.internal.settings.Property.PEERS;
import static io.herdless.internal.settings.Property.PEER_TIMEOUT;
import static io.herdless.internal.settings.Property.PROTOCOL;
import static io.herdless.internal.settings.Property.REFRESH_INTERVAL;
import static io.herdless.internal.settings.Property.RING_HASH;
import static io.herdless.internal.settings.Property.RING_REPLICAS;
import static io.herdless.internal.settings.Property.SECRET;
import static io.herdless.internal.settings.Property.SECRET_FILE;
import static io.herdless.internal.settings.Property.SELF;
import static io.herdless.internal.settings.Property.SHOW_KEYS;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;

/** Parses the node's properties, and checks them against each other. */
final class NodeParser {
  private static final int DNS_PORT = 53;

  private final Sources sources;
  private final Protocol protocol;

  NodeParser(Sources sources) {
    this.sources = sources;
    this.protocol =
        sources.get(PROTOCOL, Protocol.NATIVE).parse(text -> Values.choice(text, Protocol.class));
  }

  NodeSettings parse() {
    String self =
        get(SELF).parse(text -> text.isEmpty() ? null : PeerUrls.normalize(text, protocol));
    needs(PEERS, SELF, "this node's URL as its peers know it, such as http://10.0.0.1:7001");
    needs(BIND, SELF, "this node's URL as its peers know it, such as http://10.0.0.1:7001");
    List<InetSocketAddress> dnsServers = get(DNS_SERVERS).parse(NodeParser::dnsServers);
    return new NodeSettings(
        self,
        self == null ? null : get(BIND).parse(text -> bind(text, PeerUrls.address(self))),
        self == null
            ? new PeerSource.Listed(List.of())
            : get(PEERS).parse(text -> peers(text, self, dnsServers)),
        get(REFRESH_INTERVAL).parse(text -> Values.duration(text, "10ms", "1d")),
        protocol,
        get(BASE_PATH).parse(Values::basePath),
        get(RING_HASH).parse(Values::ringHash),
        get(RING_REPLICAS).parse(text -> Values.count(text, 1, 16_384)),
        get(PEER_TIMEOUT).parse(text -> Values.duration(text, "10ms", "1h")),
        get(DRAIN_TIMEOUT).parse(text -> Values.duration(text, "0", "1h")),
        get(HANDOVER_WINDOW).parse(text -> Values.duration(text, "0", "7d")),
        get(MAX_CONCURRENT_LOADS).parse(text -> Values.count(text, 1, 65_536)),
        get(MAX_QUEUED_LOADS).parse(text -> Values.count(text, 0, 10_000_000)),
        get(MAX_KEY_BYTES).parse(text -> (int) Values.size(text, "1", "1MiB")),
        get(MAX_VALUE_BYTES).parse(text -> (int) Values.size(text, "1", "1GiB")),
        get(MAX_TOTAL_BYTES)
            .parse(
                text ->
                    text.isEmpty()
                        ? OptionalLong.empty()
                        : OptionalLong.of(Values.size(text, "0", "1024TiB"))),
        secrets(),
        new TlsParser(this::get).parse(self),
        get(INSECURE).parse(Values::flag),
        get(SHOW_KEYS).parse(Values::flag));
  }

  private Setting get(Property property) {
    return sources.get(property, protocol);
  }

  private void needs(Property property, Property needed, String meaning) {
    get(property).needs(get(needed), meaning);
  }

  private static InetSocketAddress bind(String text, InetSocketAddress self) {
    if (text.isEmpty()) {
      return self;
    }
    try {
      return text.matches("\\d+")
          ? InetSocketAddress.createUnresolved(self.getHostString(), Hosts.port(text))
          : Hosts.address(text.replaceFirst("^\\*?(?=:\\d+$)|^\\*$", "0.0.0.0"), self.getPort());
    } catch (IllegalArgumentException e) {
      String fault = text.contains("://") ? "it must have no scheme" : e.getMessage();
      throw Values.fault(text, "is not HOST:PORT, :PORT, PORT or HOST: " + fault);
    }
  }

  private static List<InetSocketAddress> dnsServers(String text) {
    try {
      return Pasted.items(text).stream().map(server -> Hosts.address(server, DNS_PORT)).toList();
    } catch (IllegalArgumentException e) {
      throw Values.fault(text, "is not a list of HOST or HOST:PORT: " + e.getMessage());
    }
  }

  private PeerSource peers(String text, String self, List<InetSocketAddress> dnsServers) {
    int colon = text.indexOf(':');
    String rest = Pasted.strip(text.substring(colon + 1));
    return switch (text.substring(0, colon + 1).toLowerCase(Locale.ROOT)) {
      case "file:" -> new PeerSource.File(Values.path(text));
      case "dns:", "srv:" -> fromDns(text, rest, dnsServers);
      case "jgroups:" -> {
        if (rest.isEmpty()) {
          throw Values.fault(
              text, "names no JGroups stack; write jgroups:FILE or jgroups:RESOURCE");
        }
        yield new PeerSource.JGroups(rest);
      }
      default -> {
        // Checked before splitting, which could part a password from the @ that marks it.
        if (text.contains("@")) {
          throw Values.fault(text, "must have no user or password; see herdless.secret");
        }
        yield listed(Pasted.items(text), self);
      }
    };
  }

  private PeerSource listed(List<String> items, String self) {
    if (items.size() == 1 && !items.get(0).contains("://")) {
      throw Values.fault(
          items.get(0),
          "is not a list of URLs such as http://10.0.0.1:7001, file:PATH, dns:NAME:PORT, srv:NAME"
              + " or jgroups:CONFIG");
    }
    List<String> urls = PeerUrls.normalize(items, protocol);
    urls.forEach(url -> PeerUrls.checkScheme(url, self));
    return new PeerSource.Listed(urls);
  }

  private static PeerSource fromDns(String text, String rest, List<InetSocketAddress> servers) {
    String[] parts = rest.split(":", -1);
    boolean srv = text.regionMatches(true, 0, "srv:", 0, 4);
    String expected = srv ? "is not srv:NAME" : "is not dns:NAME:PORT";
    if (parts.length != (srv ? 1 : 2)) {
      throw Values.fault(text, expected);
    }
    try {
      // The final dot is kept, since it turns the search list off.
      String name = Hosts.canonical(parts[0]) + (parts[0].endsWith(".") ? "." : "");
      return srv
          ? new PeerSource.Srv(name, servers)
          : new PeerSource.Dns(name, Hosts.port(parts[1]), servers);
    } catch (IllegalArgumentException e) {
      throw Values.fault(text, expected + ": " + e.getMessage());
    }
  }

  private SecretSource secrets() {
    Setting secret = get(SECRET);
    Setting file = get(SECRET_FILE);
    if (file.isEmpty()) {
      return secret.isEmpty() ? Secrets.NONE : secret.parse(Secrets::listed);
    } else if (!secret.isEmpty()) {
      throw secret.refuse(file + " is set too; remove one, or override it with an empty value");
    }
    return file.parse(text -> Secrets.inFile(Secrets.existingFile(text)));
  }
}
