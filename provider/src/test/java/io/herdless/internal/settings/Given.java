package io.herdless.internal.settings;

import java.net.URI;
import java.util.Map;
import java.util.Properties;

/** Loads settings from one source, apart from this JVM's environment and class path. */
final class Given {
  static final URI DEFAULT_URI = URI.create("herdless:default");
  static final ClassLoader NO_RESOURCES = ClassLoader.getPlatformClassLoader();

  private Given() {}

  /** Takes {@code name=value} pairs, whose names lack the prefix. */
  static Properties properties(String... pairs) {
    Properties properties = new Properties();
    for (String pair : pairs) {
      String[] parts = pair.split("=", 2);
      properties.setProperty("herdless." + parts[0], parts[1]);
    }
    return properties;
  }

  static Settings settings(String... pairs) {
    return settings(properties(pairs));
  }

  static Settings settings(Properties given) {
    return Settings.load(DEFAULT_URI, NO_RESOURCES, Map.of(), new Properties(), given);
  }

  static Settings environment(Map<String, String> variables, String... pairs) {
    return Settings.load(DEFAULT_URI, NO_RESOURCES, variables, new Properties(), properties(pairs));
  }

  static Settings uri(URI uri, ClassLoader classLoader) {
    return Settings.load(uri, classLoader, Map.of(), new Properties(), new Properties());
  }
}
