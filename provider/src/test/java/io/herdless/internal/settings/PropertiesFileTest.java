package io.herdless.internal.settings;

import static io.herdless.internal.settings.Given.NO_RESOURCES;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessConfiguration;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PropertiesFileTest {
  @TempDir private Path directory;

  @ParameterizedTest
  @CsvSource({
    "UTF-8, false",
    "UTF-8, true",
    "UTF-16LE, false",
    "UTF-16LE, true",
    "UTF-16BE, false",
    "UTF-16BE, true",
    "UTF-32LE, true",
    "UTF-32BE, true",
    "ISO-8859-1, false"
  })
  void readsEachEncodingAndLineEnding(String charset, boolean marked) throws IOException {
    for (String end : List.of("\n", "\r\n", "\r", "\r\r\n")) {
      String text =
          "herdless.version = Zürich\u00a0 \n\u00a0herdless.allowed-classes=a.B,\\ \n  c.D, \n";
      byte[] bytes =
          ((marked ? "\uFEFF" : "") + text.replace("\n", end)).getBytes(Charset.forName(charset));

      CacheSettings cache = load(bytes).cache("c", new HerdlessConfiguration<>());

      assertThat(cache.version()).isEqualTo("Zürich");
      assertThat(cache.allowedClasses()).containsExactly("a.B", "c.D");
    }
  }

  @Test
  void aStrayLatin1ByteSpoilsNoOtherLetterAndGetsAWarning() throws IOException {
    byte[] bytes = "herdless.version=Zürich caf?".getBytes(UTF_8);
    bytes[bytes.length - 1] = (byte) 0xE9;
    List<String> warnings = new ArrayList<>();
    Logger logger = Logger.getLogger(PropertiesFile.class.getName());
    logger.setFilter(record -> !warnings.add(new SimpleFormatter().formatMessage(record)));
    try {
      assertThat(load(bytes).cache("c", new HerdlessConfiguration<>()).version())
          .isEqualTo("Zürich café");
    } finally {
      logger.setFilter(null);
    }
    assertThat(warnings).singleElement().asString().contains("herdless.version", "UTF-8");
  }

  @Test
  void eachKindOfUriFindsItsFile() throws IOException {
    Path jar = directory.resolve("my app.jar");
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new ZipEntry("herdless.properties"));
      out.write("herdless.ring.replicas=1".getBytes(UTF_8));
      out.putNextEntry(new ZipEntry("conf/a.properties"));
      out.write("herdless.ring.replicas=2".getBytes(UTF_8));
    }
    Path file = Files.writeString(directory.resolve("b.properties"), "herdless.ring.replicas=3");
    String relative = Path.of("").toAbsolutePath().relativize(file).toString().replace('\\', '/');

    try (var loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, null)) {
      assertThat(
              List.of(
                  "herdless:default",
                  "javax.cache.MyCache",
                  "",
                  "classpath:conf/a.properties",
                  "CLASSPATH:/conf/a.properties",
                  "jar:" + jar.toUri() + "!/conf/a.properties",
                  "nested:" + jar.toUri().getRawPath() + "/!conf/a.properties",
                  file.toUri().toString(),
                  "file:" + relative))
          .map(uri -> Given.uri(URI.create(uri), loader).node().ringReplicas())
          .containsExactly(1, 1, 1, 2, 2, 2, 2, 3, 3);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"file:missing", "classpath:missing", "jar:file:missing.jar!/a", "file:."})
  void aNamedFileMustBeThere(String uri) {
    assertThatThrownBy(() -> Given.uri(URI.create(uri), NO_RESOURCES))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining(uri);
  }

  @ParameterizedTest
  @CsvSource({
    "herdles.self=x, herdless.self",
    "peers=x, herdless.peers",
    "Herdless.Self=x, herdless.self",
    "HERDLESS_MAX_BYTES=1, herdless.max-bytes",
    "-Dherdless.self=x, herdless.self",
    "export HERDLESS_SELF=x, herdless.self",
    "'\"herdless.self\"=x', herdless.self",
    "spring.herdless.self=x, herdless.self",
    "cache.users.loader=x, herdless.cache.users.loader"
  })
  void aNearMissIsNotLost(String line, String meant) {
    assertThatThrownBy(() -> load(line.getBytes(UTF_8)))
        .hasMessageContainingAll("node.properties", "the nearest valid name is \"" + meant + "\"");
  }

  @Test
  void theApplicationsOwnNamesAreLeftAlone() throws IOException {
    String text =
        """
        server.port=8080
        java.awt.headless=true
        spring.cache.jcache.provider=io.herdless.spi.HerdlessCachingProvider
        logging.level.io.herdless=debug
        version=1.0
        herdless.version=
        """;

    assertThat(load(text.getBytes(UTF_8)).node()).isEqualTo(Given.settings().node());
  }

  @Test
  void whatIsNoPropertiesFileIsRefused() {
    assertRefused("<?xml version=\"1.0\"?><config/>".getBytes(UTF_8), "XML");
    assertRefused("herdless.secret-file=C:\\users\\me".getBytes(UTF_8), "in a path, write /");
    assertRefused("herdless.secret-file=C:\\temp".getBytes(UTF_8), "write / in a path");
    assertRefused(Arrays.copyOf("herdless.version=1".getBytes(UTF_16), 9), "cut short");
    assertRefused(Arrays.copyOf("herdless.version=1".getBytes(UTF_8), 99), "zero bytes");
    assertRefused(new byte[TextFile.MAX_BYTES + 1], "1 MiB");
  }

  private void assertRefused(byte[] content, String cause) {
    assertThatThrownBy(() -> load(content))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("node.properties", cause);
  }

  private Settings load(byte[] content) throws IOException {
    return Given.uri(
        Files.write(directory.resolve("node.properties"), content).toUri(), NO_RESOURCES);
  }
}
