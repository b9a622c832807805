package io.herdless.internal.discovery;

import static java.net.InetSocketAddress.createUnresolved;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class ResolverConfigTest {
  private static final String POD =
      """
      # nameserver 127.0.0.9
      domain replaced.test
      search ns.svc.test. svc.test . ; of the pod
      nameserver 127.0.0.1
      nameserver\t::1 # the second
      options edns0 ndots:2
      """;

  @Test
  void takesTheServersOfTheFileUnlessSomeAreGiven() throws IOException {
    var given = List.of(createUnresolved("127.0.0.2", 5353));

    assertThat(ResolverConfig.parse(POD, List.of()).servers())
        .containsExactly(createUnresolved("127.0.0.1", 53), createUnresolved("::1", 53));
    assertThat(ResolverConfig.parse(POD, given).servers()).isEqualTo(given);
  }

  @Test
  void dotsDecideTheOrderOfTheSearch() throws IOException {
    ResolverConfig config = ResolverConfig.parse(POD, List.of());

    assertThat(config.candidates("a.b")).containsExactly("a.b.ns.svc.test", "a.b.svc.test", "a.b");
    assertThat(config.candidates("a.b.c"))
        .containsExactly("a.b.c", "a.b.c.ns.svc.test", "a.b.c.svc.test");
    assertThat(config.candidates("a.")).containsExactly("a");
  }

  @Test
  void withNoFileItTakesThePlatformsServers() throws IOException {
    assertThat(ResolverConfig.parse("", List.of()).servers())
        .isNotEmpty()
        .allMatch(server -> server.getPort() == 53);
  }
}
