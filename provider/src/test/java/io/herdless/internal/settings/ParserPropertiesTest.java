package io.herdless.internal.settings;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.herdless.HerdlessConfiguration;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import javax.cache.CacheException;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.constraints.StringLength;
import okhttp3.HttpUrl;

class ParserPropertiesTest {
  @net.jqwik.api.Property(seed = "1", tries = 200)
  void aSizeIsItsNumberTimesItsUnit(
      @ForAll @LongRange(max = 1024) long number, @ForAll @IntRange(max = 3) int unit) {
    for (String suffix : List.of("", "B", "i", "iB")) {
      assertThat(Values.size(number + " " + "KMGT".charAt(unit) + suffix, "0", "1024t"))
          .isEqualTo(number << (10 * (unit + 1)));
    }
  }

  @net.jqwik.api.Property(seed = "2", tries = 200)
  void eachSpellingOfADurationAgrees(@ForAll @LongRange(max = 86_400_000) long millis) {
    Duration duration = Duration.ofMillis(millis);
    String inParts = millis / 60_000 + "m" + millis % 60_000 + "ms";

    assertThat(List.of(millis + "ms", duration.toString(), inParts))
        .map(text -> Values.duration(text, "0", "1d"))
        .containsOnly(duration);
  }

  @net.jqwik.api.Property(seed = "3", tries = 500)
  void ipv6IsSpeltAsTheHttpClientSpellsIt(@ForAll @Size(7) List<Boolean> zeros) {
    String url =
        zeros.stream().map(z -> z ? "0000" : "0A0b").collect(joining(":", "http://[", ":1]"));

    assertThat(PeerUrls.normalize(url, Protocol.NATIVE))
        .isEqualTo("http://[" + HttpUrl.get(url).host() + "]:80");
  }

  @net.jqwik.api.Property(seed = "4", tries = 3000)
  void anAcceptedUrlIsStableAndMeansTheSameToTheHttpClient(@ForAll("junk") String authority) {
    String canonical;
    try {
      canonical = PeerUrls.normalize("http://" + authority, Protocol.NATIVE);
    } catch (IllegalArgumentException refused) {
      assertThat(refused).hasMessageContaining("is not a peer's URL");
      return;
    }
    assertThat(PeerUrls.normalize(canonical, Protocol.NATIVE)).isEqualTo(canonical);
    assertThat(HttpUrl.get(canonical).host())
        .isEqualTo(PeerUrls.address(canonical).getHostString());
  }

  @net.jqwik.api.Property(seed = "5", tries = 1500)
  void aValueIsTakenOrRefusedByNameOnOneLine(
      @ForAll Property property, @ForAll("junk") String value) {
    String name =
        property.scope() == Property.Scope.NODE ? property.fullName() : property.fullName("c");
    Properties given = Given.properties("self=http://a:1");
    given.setProperty(name, value);

    Throwable thrown = catchThrowable(() -> Given.settings(given));

    if (thrown != null) {
      assertThat(thrown).isInstanceOf(CacheException.class).hasMessageContaining(name);
      assertThat(thrown.getMessage()).doesNotContain("\n");
    }
  }

  @net.jqwik.api.Property(seed = "6", tries = 200)
  void anyCacheNameCanBeConfigured(@ForAll @StringLength(min = 1, max = 30) String name) {
    Properties given = new Properties();
    given.setProperty(Property.MAX_BYTES.fullName(name), "7");

    assertThat(Given.settings(given).cache(name, new HerdlessConfiguration<>()).maxBytes())
        .isEqualTo(7);
  }

  @net.jqwik.api.Property(seed = "7", tries = 200)
  void textSurvivesEachUnicodeEncoding(@ForAll("junk") String junk) throws IOException {
    String text = "#" + junk;
    for (String charset : List.of("UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE", "x-UTF-16LE-BOM")) {
      byte[] bytes = text.getBytes(Charset.forName(charset));
      assertThat(TextFile.content(new ByteArrayInputStream(bytes), "file").text()).isEqualTo(text);
    }
  }

  @Provide
  Arbitrary<String> junk() {
    return Arbitraries.of(
            "a",
            "B",
            "0",
            "1",
            "80",
            "999999999999",
            ".",
            ":",
            "::",
            "[",
            "]",
            "[::1]",
            "/",
            "-",
            "_",
            "%",
            "@",
            ",",
            " ",
            "\n",
            "\"",
            "*",
            "é",
            "世",
            "ms",
            "MB",
            "PT",
            "e9",
            "127.0.0.1",
            "http://",
            "file:",
            "dns:",
            "srv:")
        .list()
        .ofMaxSize(5)
        .map(parts -> String.join("", parts));
  }
}
