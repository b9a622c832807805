package io.herdless.internal.settings;

import static io.herdless.internal.settings.Protocol.GROUPCACHE;
import static io.herdless.internal.settings.Protocol.NATIVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PeerUrlsTest {
  @ParameterizedTest
  @CsvSource({
    "' HTTP://Node_1.Shop./ ', http://node_1.shop:80",
    "https://a, https://a:443",
    "http://a:07001, http://a:7001",
    "http://[0:0:0:0:0:0:0:1], http://[::1]:80",
    "http://[2001:DB8:0:0:1:0:0:1]:1, http://[2001:db8::1:0:0:1]:1",
    "http://[::ffff:127.0.0.1]:1, http://127.0.0.1:1"
  })
  void nativeUrlsAreCanonical(String written, String canonical) {
    assertThat(PeerUrls.normalize(written, NATIVE)).isEqualTo(canonical);
  }

  @Test
  void groupcacheKeepsSpellingsThatNativeMerges() {
    List<String> urls = List.of("http://b:80", " http://B/ ", "http://a", "http://b:80/");

    assertThat(PeerUrls.normalize(urls, NATIVE)).containsExactly("http://b:80", "http://a:80");
    assertThat(PeerUrls.normalize(urls, GROUPCACHE))
        .containsExactly("http://b:80", "http://B", "http://a");
  }

  @ParameterizedTest
  @CsvSource({
    "a:7001, http://",
    "ftp://a, must start with",
    "http://, host is missing",
    "http://:1, host is missing",
    "http://a:, port",
    "http://a:65536, port",
    "http://a/x, no path",
    "http://a//, no path",
    "http://a?x, no query",
    "http://a#x, fragment",
    "http://me@a, no user",
    "http://zürich, ASCII",
    "http://a b, host name",
    "http://a..b, host name",
    "http://127.1, four numbers",
    "http://127.0.0.01, leading zeros",
    "http://::1, brackets",
    "http://[::1, malformed",
    "http://[::g], malformed",
    "http://[a], malformed",
    "http://[fe80::1%eth0], zone",
    "http://[::ffff:0.0.0.0], wildcard"
  })
  void aBadUrlNamesItsFault(String url, String fault) {
    for (Protocol protocol : Protocol.values()) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> PeerUrls.normalize(url, protocol))
          .withMessageContaining(fault);
    }
  }

  @Test
  void whiteSpaceBeforeTheTrailingSlashIsRefusedAndNeverReachesTheRing() {
    for (Protocol protocol : Protocol.values()) {
      for (String url : List.of("http://host\r/", "http://host:7001 /", "http://host/ /")) {
        assertThatThrownBy(() -> PeerUrls.normalize(url, protocol))
            .isInstanceOf(IllegalArgumentException.class)
            .hasMessageContaining("is not a peer's URL");
      }
    }
  }
}
