package io.herdless.internal.settings;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessConfiguration;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.Properties;
import java.util.stream.Stream;
import javax.cache.CacheException;
import okhttp3.HttpUrl;

/** Fuzz targets for what users write. Each throws if the parser misbehaves. */
public final class SettingsFuzzing {
  /** The others name files, which the fuzzer must not be led to open. */
  private static final List<Property> PROPERTIES =
      Stream.of(Property.values())
          .filter(property -> !property.shortName().matches("secret-file|tls.*"))
          .toList();

  private SettingsFuzzing() {}

  /**
   * The first byte chooses a property and the rest is its value, which is taken or named as bad.
   */
  public static void values(byte[] input) {
    if (input.length == 0) {
      return;
    }
    Property property = PROPERTIES.get(Byte.toUnsignedInt(input[0]) % PROPERTIES.size());
    Properties given = Given.properties("self=http://127.0.0.1:7001");
    given.setProperty(
        property.scope() == Property.Scope.ONE_CACHE
            ? property.fullName("fuzz")
            : property.fullName(),
        new String(input, 1, input.length - 1, UTF_8));
    try {
      Given.settings(given).cache("fuzz", new HerdlessConfiguration<>());
    } catch (CacheException refused) {
      assertThat(refused).hasMessageContaining("herdless.");
    }
  }

  /** A URL that is taken has one form, which normalizing again does not change. */
  public static void urls(byte[] input) {
    for (Protocol protocol : Protocol.values()) {
      String normal;
      try {
        normal = PeerUrls.normalize(new String(input, UTF_8), protocol);
      } catch (IllegalArgumentException refused) {
        continue;
      }
      assertThat(PeerUrls.normalize(normal, protocol)).isEqualTo(normal);
      // The client must be able to ask any peer that the settings let onto the ring.
      assertThat(HttpUrl.parse(normal)).as(normal).isNotNull();
    }
  }

  public static void files(byte[] input) {
    try {
      assertThat(TextFile.content(new ByteArrayInputStream(input), "fuzz").text().length())
          .isLessThanOrEqualTo(input.length);
    } catch (IOException refused) {
      assertThat(refused).hasMessageContaining("fuzz");
    }
  }
}
