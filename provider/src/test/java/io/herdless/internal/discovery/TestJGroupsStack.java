package io.herdless.internal.discovery;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Stacks for one JGroups cluster over TCP on loopback, with no multicast and no diagnostics. */
public final class TestJGroupsStack {
  private static final String STACK =
      """
      <config xmlns="urn:org:jgroups">
        <TCP bind_addr="127.0.0.1" bind_port="%d" port_range="0" tcp_nodelay="true"
             diag.enabled="false" diag.enable_udp="false" diag.enable_tcp="false"/>
        <TCPPING initial_hosts="%s" port_range="0"/>
        <MERGE3 min_interval="500" max_interval="1000"/>
        <FD_ALL3 timeout="8000" interval="1000"/>
        <VERIFY_SUSPECT2 timeout="1000"/>
        <pbcast.NAKACK2 use_mcast_xmit="false" xmit_interval="200"/>
        <UNICAST3 xmit_interval="200"/>
        <pbcast.STABLE/>
        <pbcast.GMS print_local_addr="false" join_timeout="500"/>
      </config>
      """;

  private final Path directory;
  private final List<Integer> ports;

  private TestJGroupsStack(Path directory, List<Integer> ports) {
    this.directory = directory;
    this.ports = ports;
  }

  /** Writes a stack for each member, on a port that is free now. */
  public static TestJGroupsStack write(Path directory, int members) throws IOException {
    List<ServerSocket> held = new ArrayList<>();
    try {
      while (held.size() < members) {
        held.add(new ServerSocket(0, 1, InetAddress.getAllByName("127.0.0.1")[0]));
      }
    } finally {
      for (ServerSocket socket : held) {
        socket.close();
      }
    }
    List<Integer> ports = held.stream().map(ServerSocket::getLocalPort).toList();
    String hosts = ports.stream().map(port -> "127.0.0.1[" + port + "]").collect(joining(","));
    TestJGroupsStack stacks = new TestJGroupsStack(directory, ports);
    for (int member = 0; member < members; member++) {
      Files.writeString(stacks.file(member), STACK.formatted(ports.get(member), hosts));
    }
    return stacks;
  }

  /** Returns a member's stack. */
  public Path file(int member) {
    return directory.resolve("jgroups-" + member + ".xml");
  }

  /** Returns a member's value for {@code herdless.peers}. */
  public String peers(int member) {
    return "jgroups:" + file(member);
  }

  /** Returns the port on which a member's stack listens. */
  public int port(int member) {
    return ports.get(member);
  }
}
