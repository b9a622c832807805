package io.herdless.internal.settings;

import static java.util.stream.Collectors.joining;

import io.herdless.internal.settings.Setting.Origin;
import io.herdless.internal.settings.Setting.Rank;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/**
 * Everything that was set, in all sources, and which setting wins. Checks names but not values.
 *
 * <p>An environment variable cannot spell every cache's name, so it is kept as written and matched
 * against the name of whichever cache is asked for.
 */
final class Sources {
  private static final Origin ENVIRONMENT = new Origin(Rank.ENVIRONMENT, "the environment");
  private static final Origin SYSTEM = new Origin(Rank.SYSTEM, "the system properties");
  private static final Origin GIVEN =
      new Origin(Rank.GIVEN, "the Properties given to getCacheManager");

  /** What Kubernetes sets in every pod for a Service whose name starts with herdless. */
  private static final Pattern SERVICE_LINK =
      Pattern.compile(
          "\\w+_(SERVICE_HOST|SERVICE_PORT(_\\w+)?"
              + "|PORT(_\\d+_(TCP|UDP|SCTP)(_PROTO|_PORT|_ADDR)?)?)");

  private record Entry(@Nullable String cache, Setting setting) {
    boolean isFor(@Nullable String name) {
      if (cache == null || name == null) {
        return cache == null && name == null;
      }
      return isVariable()
          ? Property.variable(cache).equals(Property.variable(name))
          : cache.equals(name);
    }

    boolean isVariable() {
      return setting.origin().rank() == Rank.ENVIRONMENT;
    }
  }

  /** In rising rank. */
  private final List<Entry> entries = new ArrayList<>();

  Sources(
      Optional<PropertiesFile> file,
      Map<String, String> environment,
      Properties system,
      Properties given) {
    file.ifPresent(this::addFile);
    new TreeMap<>(environment).forEach(this::addVariable);
    addAll(system, SYSTEM);
    addAll(given, GIVEN);
  }

  /** Returns what is set for the node or for all caches, or else the default. */
  Setting get(Property property, Protocol protocol) {
    return find(property, null).orElseGet(() -> Setting.byDefault(property, protocol));
  }

  /** Returns the setting that wins, unless it is empty. */
  Optional<Setting> find(Property property, @Nullable String cache) {
    return entries.stream()
        .filter(entry -> entry.setting().property() == property && entry.isFor(cache))
        .map(Entry::setting)
        .reduce((earlier, later) -> later)
        .filter(setting -> !setting.isEmpty());
  }

  /** Returns the caches that have settings. One that only variables name is in lower case. */
  SortedSet<String> caches() {
    SortedSet<String> caches = new TreeSet<>();
    for (Entry entry : entries) {
      if (entry.cache() != null && !entry.isVariable()) {
        caches.add(entry.cache());
      }
    }
    for (Entry entry : entries) {
      String cache = entry.cache();
      if (cache != null && caches.stream().noneMatch(entry::isFor)) {
        boolean upperCase = cache.equals(cache.toUpperCase(Locale.ROOT));
        caches.add(upperCase ? cache.toLowerCase(Locale.ROOT) : cache);
      }
    }
    return caches;
  }

  private void addFile(PropertiesFile file) {
    Origin origin = new Origin(Rank.FILE, file.location());
    Properties properties = file.properties();
    for (String key : new TreeSet<>(properties.stringPropertyNames())) {
      if (!key.startsWith(Property.PREFIX)) {
        // A line of a shell script parses as the name "export" and a value.
        String name =
            key.matches("export|set") ? properties.getProperty(key, "").split("=", 2)[0] : key;
        // A file shared with the application may have a "version" of its own beside ours.
        Optional<String> meant = Spelling.nearMiss(name);
        if (meant.isPresent() && !properties.containsKey(meant.get())) {
          throw unknown(name, origin, meant.get());
        }
      }
    }
    addAll(properties, origin);
  }

  private void addVariable(String variable, String value) {
    if (!variable.startsWith(Property.variable(Property.PREFIX))
        || variable.startsWith(Property.variable(Property.STARTER_PREFIX))) {
      return;
    }
    Optional<PropertyName> parsed = PropertyName.parseVariable(variable);
    // A Service herdless-cache with a port named store gives a valid name, but a port as its value.
    if (SERVICE_LINK.matcher(variable).matches() && (parsed.isEmpty() || value.matches("\\d+"))) {
      return;
    }
    if (parsed.isEmpty()) {
      throw unknown(variable, ENVIRONMENT, Property.variable(Spelling.nearestName(variable)));
    }
    add(parsed.get(), variable, ENVIRONMENT, value);
  }

  private void addAll(Properties properties, Origin origin) {
    for (String name : names(properties)) {
      if (name.startsWith(Property.PREFIX) && !name.startsWith(Property.STARTER_PREFIX)) {
        PropertyName parsed =
            PropertyName.parse(name)
                .orElseThrow(() -> unknown(name, origin, Spelling.nearestName(name)));
        Object own = properties.get(name);
        Object value = own != null ? own : properties.getProperty(name);
        if (value == null) {
          throw new Setting(parsed.property(), name, origin, "")
              .refuse("java.util.Properties hides a default that is not a String; make it one");
        }
        add(parsed, name, origin, text(value));
      }
    }
  }

  private void add(PropertyName parsed, String name, Origin origin, String value) {
    Property property = parsed.property();
    String text = property.confidential() ? Pasted.unquote(value) : Pasted.tidy(value);
    entries.add(new Entry(parsed.cache(), new Setting(property, name, origin, text)));
  }

  private static SortedSet<String> names(Properties properties) {
    SortedSet<String> names = new TreeSet<>(properties.stringPropertyNames());
    Collection<?> keys;
    try {
      keys = Collections.list(properties.propertyNames());
    } catch (ClassCastException foreignKeyIsNoString) {
      keys = properties.keySet();
    }
    for (Object key : keys) {
      if (key instanceof String name) {
        names.add(name);
      }
    }
    return names;
  }

  private static String text(Object value) {
    if (value instanceof Collection<?> items) {
      return items.stream().map(item -> item == null ? "" : text(item)).collect(joining(","));
    } else if (value instanceof Object[] items) {
      return text(Arrays.asList(items));
    } else if (value instanceof char[] characters) {
      return new String(characters);
    } else if (value instanceof Class<?> type) {
      return type.getTypeName();
    }
    return value.toString();
  }

  private static CacheException unknown(String name, Origin origin, String nearest) {
    String advice =
        Spelling.nodePropertyOnCache(name)
            .map(property -> property.fullName() + " applies to the whole node, not to one cache")
            .orElse("the nearest valid name is " + Pasted.quote(nearest));
    return new CacheException(
        "Unknown property %s (from %s): %s"
            .formatted(Spelling.shown(name), origin.description(), advice));
  }
}
