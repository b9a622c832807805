package io.herdless.groupcache;

import static io.herdless.groupcache.GoNode.Serving.THROUGH_MUX;
import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestFleet.ownerOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.zip.CRC32;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Compares rings alone: no request goes to the peers that are listed here. */
@Tag("long")
class GoRingTest {
  private static final List<String> KEYS = keys(100_000);
  private static final String THIRD = "http://127.0.0.1:7001";

  @AutoClose private final GoNode go = new GoNode(THROUGH_MUX);
  @AutoClose private final TestFleet java = TestFleet.start(1, "protocol=groupcache");
  private final Cache<String, String> cache = java.caches(TestOrigin.plain()).get(0);

  @Test
  void urlsAreHashedAsWritten() {
    List<String> peers =
        List.of(
            go.url,
            java.url(0),
            "http://LocalHost:7001",
            "http://localhost:7001",
            "HTTP://127.0.0.1:7002",
            "http://127.0.0.1",
            "http://127.0.0.1:80",
            "http://[0:0:0:0:0:0:0:1]:7003");

    assertThat(Set.copyOf(agreedOwners(peers))).containsExactlyInAnyOrderElementsOf(peers);
  }

  @Test
  void ofTwoPeersWithOnePointTheLaterListedGetsIt() {
    List<String> pair = collidingPeers();

    List<String> owners = agreedOwners(List.of(pair.get(0), THIRD, pair.get(1)));
    List<String> reversed = agreedOwners(List.of(pair.get(1), THIRD, pair.get(0)));

    assertThat(owners.equals(reversed)).as("the same owners in either order").isFalse();
    for (int i = 0; i < KEYS.size(); i++) {
      if (!owners.get(i).equals(reversed.get(i))) {
        assertThat(List.of(reversed.get(i), owners.get(i))).isEqualTo(pair);
      }
    }
  }

  private List<String> agreedOwners(List<String> peers) {
    go.setPeers(peers, "");
    java.node(0).setPeers(peers);
    List<String> inGo = go.owners(KEYS.size());
    assertThat(inGo).hasSameSizeAs(KEYS);
    for (int i = 0; i < KEYS.size(); i++) {
      if (!ownerOf(KEYS.get(i), cache).equals(inGo.get(i))) {
        throw new AssertionError("In Go, " + KEYS.get(i) + " belongs to " + inGo.get(i));
      }
    }
    return inGo;
  }

  /** Two loopback URLs that have a point in common under CRC-32. */
  private static List<String> collidingPeers() {
    Random random = new Random(1);
    Map<Long, String> points = new HashMap<>();
    while (true) {
      String url =
          "http://127.0.%d.%d:%d"
              .formatted(random.nextInt(256), random.nextInt(1, 255), random.nextInt(1024, 9999));
      for (int replica = 0; replica < 50; replica++) {
        CRC32 crc = new CRC32();
        crc.update((replica + url).getBytes(UTF_8));
        String other = points.put(crc.getValue(), url);
        if (other != null && !other.equals(url)) {
          return List.of(other, url);
        }
      }
    }
  }
}
