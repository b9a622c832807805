package io.herdless.fleet;

import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCacheManager;
import io.herdless.internal.discovery.TestDnsServer;
import io.herdless.launch.Ports;
import io.herdless.testing.RawHttp;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the settings of the documented manifest, with loopback addresses as the pods' IPs. */
class KubernetesManifestTest {
  private static final String SERVICE = "shop-peers.shop.svc.cluster.local.";
  private static final Pattern VARIABLE = Pattern.compile("name: HERDLESS_(\\w+)\\s+value: (\\S+)");
  private static final Pattern PROBE = Pattern.compile("httpGet:\\s+path: /_herdless/(\\S+)");

  private final int port = Ports.free();
  private final TestOrigin<String, String> origin = TestOrigin.plain();
  @TempDir private Path mount;

  @Test
  void podsFindEachOtherAndHandOverAfterLeavingDns() throws IOException {
    String manifest = Files.readString(Path.of("../docs/kubernetes/herdless.yaml"));
    assertThat(manifest).containsPattern("HERDLESS_BIND\\s+value: :7001");
    Files.writeString(mount.resolve("secret"), "s3cr3t");
    try (TestDnsServer dns = TestDnsServer.start();
        HerdlessCacheManager first = pod(manifest, "127.0.0.1", dns);
        HerdlessCacheManager second = pod(manifest, "127.0.0.2", dns)) {
      Matcher probe = PROBE.matcher(manifest);
      assertThat(probe.find()).isTrue();
      assertThat(RawHttp.exchange(first.getSelf().orElseThrow(), RawHttp.get(probe.group(1))))
          .startsWith("HTTP/1.1 200");
      assertThat(RawHttp.exchange(first.getSelf().orElseThrow(), RawHttp.get("v1/ring")))
          .startsWith("HTTP/1.1 401");

      dns.setAddresses(SERVICE, "127.0.0.1", "127.0.0.2");
      await().until(() -> first.getPeers().size() == 2 && second.getPeers().size() == 2);
      Cache<String, String> staying = TestFleet.cache(first, origin);
      keys(100).forEach(TestFleet.cache(second, origin)::get);

      dns.setAddresses(SERVICE, "127.0.0.1");
      await().until(() -> first.getPeers().size() == 1 && second.getPeers().size() == 1);
      second.close();

      keys(100).forEach(key -> assertThat(staying.get(key)).isEqualTo(valueFor(key)));
      assertThat(origin.loads()).isEqualTo(100);
    }
  }

  private HerdlessCacheManager pod(String manifest, String ip, TestDnsServer dns) {
    Stream<String> fromManifest =
        VARIABLE
            .matcher(manifest)
            .results()
            .map(
                variable ->
                    variable.group(1).toLowerCase(Locale.ROOT).replace('_', '-')
                        + "="
                        + variable
                            .group(2)
                            .replace(":7001", ":" + port)
                            .replace("$(POD_IP)", ip)
                            .replace("$(POD_NAMESPACE)", "shop")
                            .replace("/etc/herdless", mount.toString()));
    return TestFleet.manager(
        Stream.concat(
                fromManifest,
                Stream.of(
                    // Both pods are on this machine, and must stay on loopback.
                    "bind=" + ip,
                    "dns-servers=" + dns.hostAndPort(),
                    "refresh-interval=20ms",
                    "peer-timeout=20s"))
            .toArray(String[]::new));
  }
}
