package io.herdless.internal.settings;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;

/** Where {@code herdless.peers} says that the fleet's members are found. */
public sealed interface PeerSource {
  /** The URLs themselves, or none when the property is not set. */
  record Listed(List<String> urls) implements PeerSource {}

  /** A file with one URL a line. */
  record File(Path path) implements PeerSource {}

  /** The A and AAAA records of a name. With no servers given, the system's are asked. */
  record Dns(String name, int port, List<InetSocketAddress> servers) implements PeerSource {}

  /** The SRV records of a name. With no servers given, the system's are asked. */
  record Srv(String name, List<InetSocketAddress> servers) implements PeerSource {}

  /** The members of a JGroups cluster, whose stack is in a file or class path resource. */
  record JGroups(String config) implements PeerSource {}
}
