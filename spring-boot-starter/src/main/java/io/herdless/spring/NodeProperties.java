package io.herdless.spring;

import io.herdless.internal.annotation.BuildVersion;
import io.herdless.internal.annotation.StartRefused;
import io.herdless.internal.settings.Settings;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.support.PropertiesLoaderUtils;

/**
 * Herdless's properties, from all that Spring reads, with its placeholders and order of precedence.
 */
final class NodeProperties {
  private static final String PREFIX = "herdless.";
  static final String SELF = PREFIX + "self";
  private static final String PEERS = PREFIX + "peers";
  private static final String BIND = PREFIX + "bind";
  private static final String VERSION = PREFIX + "version";
  private static final String PACKAGES = PREFIX + "application-packages";
  private static final String IN_A_TEST =
      "org.springframework.boot.test.context.SpringBootTestContextBootstrapper";

  private static final Pattern CONFIG_FILE = Pattern.compile("Config resource '[^\\[]*\\[(.*?)]");

  private static final Log LOG = LogFactory.getLog(NodeProperties.class);

  private NodeProperties() {}

  static Properties of(ConfigurableApplicationContext context, Set<String> packages) {
    ConfigurableEnvironment environment = context.getEnvironment();
    Properties properties = new Properties();
    boolean isTest = environment.containsProperty(IN_A_TEST);
    List<String> unresolved = new ArrayList<>();
    for (String name : names(environment)) {
      try {
        String value = valueOf(name, environment);
        if (value != null) {
          properties.putIfAbsent(inKebabCase(name), value);
        }
      } catch (IllegalArgumentException e) {
        // Its message would repeat the value, which may be most of a secret.
        if (!isTest) {
          throw new StartRefused(
              name + " has a placeholder that nothing resolves" + placeholderIn(e) + ".",
              "Set it, or keep the fleet's properties in a profile that only deployed instances"
                  + " use. Without herdless.self the application is a single node.");
        }
        unresolved.add(name);
      }
    }
    Properties file = readOwnFile(context);
    if (!properties.containsKey(VERSION) && !file.containsKey(VERSION)) {
      properties.put(
          VERSION,
          BuildVersion.of(
              context.getClassLoader(), packages, settingsFiles(environment, properties)));
    }
    properties.put(
        PACKAGES,
        String.join(",", packages)
            + ","
            + properties.getProperty(PACKAGES, file.getProperty(PACKAGES, "")));
    if (!unresolved.isEmpty() || (isTest && isPortTaken(properties))) {
      LOG.info(
          "This test context is a single node, because "
              + (unresolved.isEmpty()
                  ? "another listens at herdless.self"
                  : "nothing resolves the placeholders in " + String.join(", ", unresolved)));
      List.of(SELF, PEERS, BIND).forEach(name -> properties.put(name, ""));
    }
    return properties;
  }

  /** The version for a manager that the application has made, and that does not read Spring's. */
  static String defaultVersion(
      ConfigurableApplicationContext context, Set<String> packages, List<String> settingsPaths) {
    String stated = valueOf(VERSION, context.getEnvironment());
    if (stated != null && !stated.isBlank()) {
      return stated.strip();
    }
    Set<String> files = new HashSet<>(settingsFiles(context.getEnvironment(), new Properties()));
    files.addAll(settingsPaths);
    return BuildVersion.of(context.getClassLoader(), packages, files);
  }

  /** The properties that a child context sets otherwise than its ancestor does. */
  static List<String> differences(ConfigurableEnvironment child, ConfigurableEnvironment ancestor) {
    return names(child).stream()
        .filter(
            name -> {
              String own = resolvedValueOf(name, child);
              return own != null && !own.equals(resolvedValueOf(name, ancestor));
            })
        .toList();
  }

  private static @Nullable String resolvedValueOf(String name, Environment environment) {
    try {
      return valueOf(name, environment);
    } catch (IllegalArgumentException unresolved) {
      return null;
    }
  }

  private static String placeholderIn(IllegalArgumentException failure) {
    Matcher named = Pattern.compile("placeholder '([^']*)'").matcher("" + failure.getMessage());
    return named.find() ? ": " + named.group(1) : "";
  }

  /** The files that configure this instance: those Boot has read, and Herdless's. */
  private static Set<String> settingsFiles(
      ConfigurableEnvironment environment, Properties properties) {
    Stream<String> imported =
        environment.getPropertySources().stream()
            .map(source -> CONFIG_FILE.matcher(source.getName()))
            .filter(Matcher::lookingAt)
            .map(source -> source.group(1));
    Stream<String> own =
        properties.stringPropertyNames().stream()
            .filter(Settings::isPath)
            .map(properties::getProperty);
    return Stream.concat(imported, own).collect(Collectors.toSet());
  }

  /** Herdless reads the other variables of the environment itself. */
  private static Set<String> names(ConfigurableEnvironment environment) {
    Set<String> names = new LinkedHashSet<>();
    for (PropertySource<?> source : environment.getPropertySources()) {
      if (source instanceof EnumerablePropertySource<?> listed) {
        Stream.of(listed.getPropertyNames())
            .filter(name -> name.startsWith(PREFIX))
            .forEach(name -> names.add(name.replaceFirst("\\[\\d+]$", "")));
      }
    }
    names.addAll(List.of(SELF, PEERS, BIND, VERSION, PACKAGES));
    return names;
  }

  /** A list may also be given item by item. */
  static @Nullable String valueOf(String name, Environment environment) {
    String canonical = inKebabCase(name);
    String value =
        environment.containsProperty(canonical)
            ? environment.getProperty(canonical)
            : environment.getProperty(name);
    if (value != null) {
      return value;
    }
    List<String> items =
        Stream.iterate(0, i -> i + 1)
            .map(i -> environment.getProperty(name + "[" + i + "]"))
            .takeWhile(Objects::nonNull)
            .toList();
    return items.isEmpty() ? null : String.join(",", items);
  }

  /** Changes only the last part, since a cache's name is as it is written. */
  private static String inKebabCase(String name) {
    int last = name.lastIndexOf('.');
    return name.substring(0, last)
        + name.substring(last)
            .replaceAll("([a-z])([A-Z])", "$1-$2")
            .replace('_', '-')
            .toLowerCase(Locale.ROOT);
  }

  private static Properties readOwnFile(ConfigurableApplicationContext context) {
    ClassPathResource file = new ClassPathResource("herdless.properties", context.getClassLoader());
    try {
      return file.exists() ? PropertiesLoaderUtils.loadProperties(file) : new Properties();
    } catch (IOException | IllegalArgumentException e) {
      // The node reads it too, and says what is wrong with it.
      return new Properties();
    }
  }

  private static boolean isPortTaken(Properties properties) {
    Matcher self =
        Pattern.compile("(?i)https?://(.+):(\\d{1,5})/?").matcher(properties.getProperty(SELF, ""));
    if (!self.matches()) {
      return false;
    }
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(self.group(1), Integer.parseInt(self.group(2))));
      return false;
    } catch (IOException | IllegalArgumentException e) {
      return e instanceof BindException;
    }
  }
}
