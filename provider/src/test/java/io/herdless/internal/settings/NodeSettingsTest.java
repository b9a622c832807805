package io.herdless.internal.settings;

import static io.herdless.internal.settings.Given.settings;
import static java.net.InetSocketAddress.createUnresolved;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.internal.settings.TlsSettings.TlsFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NodeSettingsTest {
  private static final String SELF = "self=http://node_1:7001";

  @Test
  void withNothingSetItIsASingleNode() {
    assertThat(settings().node())
        .isEqualTo(
            new NodeSettings(
                null,
                null,
                new PeerSource.Listed(List.of()),
                Duration.ofSeconds(2),
                Protocol.NATIVE,
                "/_herdless/",
                "xxh3",
                2048,
                Duration.ofSeconds(2),
                Duration.ofSeconds(10),
                Duration.ofMinutes(5),
                1024,
                8192,
                64 << 10,
                64 << 20,
                OptionalLong.empty(),
                Secrets.NONE,
                null,
                false,
                false));
  }

  @Test
  void eachPropertyReachesItsOwnField() {
    NodeSettings node =
        settings(
                "self=HTTP://A:1/",
                "bind=b:2",
                "peers=http://a:1/, http://B:1,http://b:1,",
                "refresh-interval=3s",
                "base-path=x/y",
                "ring.hash=com.shop.Hash",
                "ring.replicas=4",
                "peer-timeout=5s",
                "drain-timeout=0",
                "handover-window=6s",
                "max-concurrent-loads=7",
                "max-queued-loads=0",
                "max-key-bytes=8",
                "max-value-bytes=9",
                "max-total-bytes=10",
                "secret=s",
                "insecure=TRUE")
            .node();

    assertThat(node)
        .isEqualTo(
            new NodeSettings(
                "http://a:1",
                createUnresolved("b", 2),
                new PeerSource.Listed(List.of("http://a:1", "http://b:1")),
                Duration.ofSeconds(3),
                Protocol.NATIVE,
                "/x/y/",
                "com.shop.Hash",
                4,
                Duration.ofSeconds(5),
                Duration.ZERO,
                Duration.ofSeconds(6),
                7,
                0,
                8,
                9,
                OptionalLong.of(10),
                Secrets.listed("s"),
                null,
                true,
                false));
  }

  @Test
  void groupcacheHasGosDefaultsAndAllowsASecret() throws IOException {
    NodeSettings node = settings("protocol=GroupCache", "self=http://Go-1/", "secret=s").node();

    assertThat(node.self()).isEqualTo("http://Go-1");
    assertThat(node.bind()).isEqualTo(createUnresolved("go-1", 80));
    assertThat(node.basePath()).isEqualTo("/_groupcache/");
    assertThat(node.ringHash()).isEqualTo("crc32");
    assertThat(node.ringReplicas()).isEqualTo(50);
    assertThat(node.secrets().read()).containsExactly("s");
  }

  @ParameterizedTest
  @CsvSource({
    "'', node_1, 7001",
    "10.0.0.1:80, 10.0.0.1, 80",
    ":80, 0.0.0.0, 80",
    "*:80, 0.0.0.0, 80",
    "80, node_1, 80",
    "0.0.0.0, 0.0.0.0, 7001",
    "::, ::, 7001",
    "::1, ::1, 7001",
    "[::1], ::1, 7001",
    "[::]:80, ::, 80"
  })
  void bindTakesWhatItLacksFromSelf(String bind, String host, int port) {
    assertThat(settings(SELF, "bind=" + bind).node().bind())
        .isEqualTo(createUnresolved(host, port));
  }

  @Test
  void peersNamesEachKindOfSource() {
    var servers = List.of(createUnresolved("127.0.0.1", 5353), createUnresolved("::1", 53));

    assertThat(peers("")).isEqualTo(new PeerSource.Listed(List.of()));
    assertThat(peers("file:conf/my peers")).isEqualTo(file("conf/my peers"));
    assertThat(peers("FILE:/etc/peers")).isEqualTo(file("/etc/peers"));
    assertThat(peers("file:///etc/my%20peers")).isEqualTo(file("/etc/my peers"));
    assertThat(peers("dns:Shop.svc.:80")).isEqualTo(new PeerSource.Dns("shop.svc.", 80, servers));
    assertThat(peers("srv:_p._tcp.shop")).isEqualTo(new PeerSource.Srv("_p._tcp.shop", servers));
    assertThat(peers("jgroups:tcp.xml")).isEqualTo(new PeerSource.JGroups("tcp.xml"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          peers=http://a:1                           | peers     | needs herdless.self
          bind=:1                                    | bind      | needs herdless.self
          self=https://a:1                           | self      | needs herdless.tls.key-store
          self=http://0.0.0.0:1                      | self      | herdless.bind
          self=http://[::]:1                         | self      | wildcard
          self=http://a:0                            | self      | from 1 to 65535
          self=http://a:1 bind=:0                    | bind      | from 1 to 65535
          self=http://a:1 bind=http://a:1            | bind      | no scheme
          self=http://a:1 peers=https://b:1          | peers     | differs in scheme
          self=http://a:1 peers=b:1                  | peers     | dns:NAME:PORT
          self=http://a:1 peers=dns:b                | peers     | is not dns:NAME:PORT
          self=http://a:1 peers=dns:b:x              | peers     | from 1 to 65535
          self=http://a:1 peers=srv:b:1              | peers     | is not srv:NAME
          self=http://a:1 peers=file:                | peers     | names no file
          self=http://a:1 peers=file://conf/peers    | peers     | not a local file
          self=http://a:1 peers=jgroups:             | peers     | names no JGroups stack
          self=http://a:1 tls.key-store=k            | tls.key-store | make it https
          self=https://a:1 tls.key-store=missing.p12 | tls.key-store | there is no file
          tls.key-store=k tls.client-auth=true       | tls.client-auth | herdless.tls.trust-store
          tls.trust-store=t                          | tls.trust-store | herdless.tls.key-store
          tls.key-store-password=p                   | tls.key-store-password | needs
          secret=s secret-file=f                     | secret    | herdless.secret-file
          secret-file=missing                        | secret-file | there is no file
          protocol=grupcache                         | protocol  | the nearest is groupcache
          ring.hash=crc23                            | ring.hash | the nearest is crc32
          insecure=ture                              | insecure  | the nearest is true
          base-path=/a/../                           | base-path | is not a path
          dns-servers=a:b                            | dns-servers | from 1 to 65535
          peer-timeout=2000                          | peer-timeout | write 2000ms or 2000s
          self=http://${POD_IP}:1                    | self      | placeholder
          """)
  void aFaultNamesThePropertyItsSourceAndTheCause(String pairs, String property, String cause) {
    assertThatThrownBy(() -> settings(pairs.split(" ")))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("use herdless." + property + " (from the Properties given", cause);
  }

  @Test
  void aPasswordKeepsWhatIsInsideItsQuotes(@TempDir Path directory) throws IOException {
    Path keys = Files.createFile(directory.resolve("keys.p12"));
    Path trust = Files.createFile(directory.resolve("trust.p12"));

    NodeSettings node =
        settings(
                "self=https://a",
                "tls.key-store=" + keys,
                "tls.key-store-password= 'hunter2, ' ",
                "tls.trust-store=file:" + trust,
                "tls.client-auth=true")
            .node();

    assertThat(node.tls())
        .isEqualTo(
            new TlsSettings(
                new TlsFile("herdless.tls.key-store", keys, false, "hunter2, ", null),
                null,
                new TlsFile("herdless.tls.trust-store", trust, false, "", null),
                true));
    assertThat(node.toString()).doesNotContain("hunter2");
  }

  private static PeerSource peers(String value) {
    return settings(SELF, "dns-servers=127.0.0.1:5353, ::1", "peers=" + value).node().peers();
  }

  private static PeerSource file(String path) {
    return new PeerSource.File(Path.of(path));
  }
}
