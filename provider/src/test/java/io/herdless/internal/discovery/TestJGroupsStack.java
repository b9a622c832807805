package io.herdless.internal.discovery;

import static java.util.stream.Collectors.joining;

import io.herdless.launch.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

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
    List<Integer> ports = Stream.generate(Ports::free).limit(members).toList();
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
