package io.herdless.internal.settings;

import static java.lang.System.Logger.Level.WARNING;

import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.util.Locale;
import java.util.Optional;
import java.util.Properties;
import javax.cache.CacheException;

/** The properties file that a manager's URI stands for. */
record PropertiesFile(String location, Properties properties) {
  private static final System.Logger LOGGER = System.getLogger(PropertiesFile.class.getName());
  private static final String DEFAULT_RESOURCE = "herdless.properties";

  /** Reads the file. Only the default one may be missing. */
  static Optional<PropertiesFile> find(URI uri, ClassLoader classLoader) {
    String scheme = uri.getScheme() == null ? "" : uri.getScheme().toLowerCase(Locale.ROOT);
    try {
      return switch (scheme) {
        case "file" -> Optional.of(parse(uri, TextFile.content(Values.path(uri))));
        case "jar" -> Optional.of(parse(uri, read(uri.toURL())));
        case "nested" -> Optional.of(parse(uri, read(nested(uri))));
        case "classpath" -> Optional.of(parse(uri, read(resource(uri, classLoader))));
        default -> byDefault(uri, classLoader);
      };
    } catch (IOException | IllegalArgumentException e) {
      throw new CacheException(
          "Cannot read the properties of the cache manager " + uri + ": " + e.getMessage(), e);
    }
  }

  /** Leaves the properties out, since they may hold secrets. */
  @Override
  public String toString() {
    return location;
  }

  private static Optional<PropertiesFile> byDefault(URI uri, ClassLoader classLoader)
      throws IOException {
    if (uri.toString().endsWith(".properties")) {
      LOGGER.log(
          WARNING,
          "The URI {0} only names the cache manager. To read properties from that file, start"
              + " the URI with file: or classpath:",
          Pasted.quote(uri.toString()));
    }
    URL url = classLoader.getResource(DEFAULT_RESOURCE);
    return url == null ? Optional.empty() : Optional.of(parse(url, read(url)));
  }

  /** Spring Boot opens {@code nested:JAR/!ENTRY} only as an archive, never as a plain file. */
  private static URL nested(URI uri) throws IOException {
    String path = uri.getRawSchemeSpecificPart();
    return URI.create(
            path.contains("!/") ? "jar:nested:" + path : "jar:file:" + path.replace("/!", "!/"))
        .toURL();
  }

  private static URL resource(URI uri, ClassLoader classLoader) throws IOException {
    String name = uri.getSchemeSpecificPart().replaceFirst("^/+", "");
    URL url = name.isEmpty() ? null : classLoader.getResource(name);
    if (url == null) {
      throw new IOException(Pasted.quote(name) + " is not on the class path");
    }
    return url;
  }

  private static TextFile.Content read(URL url) throws IOException {
    URLConnection connection = url.openConnection();
    // A cached jar would stay open, and stale, for the life of the JVM.
    connection.setUseCaches(false);
    try (InputStream in = connection.getInputStream()) {
      return TextFile.content(in, url.toString());
    }
  }

  private static PropertiesFile parse(Object location, TextFile.Content content)
      throws IOException {
    String text = Pasted.strip(content.text());
    if (text.startsWith("<") || text.startsWith("{")) {
      throw new IOException(location + " is XML or JSON; write lines of herdless.NAME=VALUE");
    }
    // Unseen spaces would hide a name's prefix, or keep a backslash from continuing the line.
    String lines = String.join("\n", text.lines().map(Pasted::strip).toList());
    Properties properties = new Properties();
    try {
      properties.load(new StringReader(lines));
    } catch (IllegalArgumentException e) {
      throw new IOException(
          location + " has a backslash and u that is no Unicode escape; in a path, write /", e);
    }
    if (content.guessed()) {
      warnOfGuess(location, properties);
    }
    return new PropertiesFile(location.toString(), properties);
  }

  private static void warnOfGuess(Object location, Properties properties) {
    for (String name : properties.stringPropertyNames()) {
      if (PropertyName.parse(name).isPresent()
          && (name + properties.getProperty(name)).chars().anyMatch(c -> c > '~')) {
        LOGGER.log(
            WARNING,
            "{0} is not valid UTF-8, so {1} may be misread as Latin-1. Save the file as UTF-8.",
            location,
            Pasted.quote(name));
      }
    }
  }
}
