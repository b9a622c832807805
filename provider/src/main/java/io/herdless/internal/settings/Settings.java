package io.herdless.internal.settings;

import io.herdless.HerdlessConfiguration;
import io.herdless.StoreType;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** The properties of one cache manager, as they were when it was made. */
public final class Settings {
  private final Sources sources;
  private final NodeSettings node;
  private final List<CacheDeclaration> declaredCaches;

  private Settings(Sources sources) {
    this.sources = sources;
    this.node = new NodeParser(sources).parse();
    // Each cache is parsed now, so that a bad value stops start-up rather than its first use.
    parseCache(null, new HerdlessConfiguration<>());
    List<CacheDeclaration> declared = new ArrayList<>();
    for (String name : sources.caches()) {
      parseCache(name, new HerdlessConfiguration<>());
      String loader = className(Property.LOADER, name, Values::className);
      String keyType = className(Property.KEY_TYPE, name, Values::typeName);
      String valueType = className(Property.VALUE_TYPE, name, Values::typeName);
      if (loader != null || keyType != null || valueType != null) {
        declared.add(new CacheDeclaration(name, loader, keyType, valueType));
      }
    }
    this.declaredCaches = List.copyOf(declared);
  }

  /**
   * Reads the properties file that the URI stands for, the environment, the system properties and
   * the given ones. The later source wins.
   *
   * @throws CacheException for an unknown name, a bad value or a file that cannot be read
   */
  public static Settings load(URI managerUri, ClassLoader classLoader, Properties given) {
    return load(managerUri, classLoader, System.getenv(), System.getProperties(), given);
  }

  static Settings load(
      URI managerUri,
      ClassLoader classLoader,
      Map<String, String> environment,
      Properties system,
      Properties given) {
    return new Settings(
        new Sources(PropertiesFile.find(managerUri, classLoader), environment, system, given));
  }

  /** Returns the properties of the node. */
  public NodeSettings node() {
    return node;
  }

  /** Returns a cache's properties: its own, else those set in code, else those of all caches. */
  public CacheSettings cache(String name, HerdlessConfiguration<?, ?> code) {
    return parseCache(name, code);
  }

  /**
   * Returns a copy of a configuration with what the properties say. An option that it lacks is at
   * its default.
   */
  public <K, V> HerdlessConfiguration<K, V> inForce(String name, HerdlessConfiguration<K, V> code) {
    CacheSettings settings = cache(name, code);
    HerdlessConfiguration<K, V> copy = new HerdlessConfiguration<>(code);
    Map.<Property, Runnable>of(
            Property.MAX_BYTES, () -> copy.setMaxBytes(settings.maxBytes()),
            Property.HOT_FRACTION, () -> copy.setHotFraction(settings.hotFraction()),
            Property.STORE, () -> copy.setStore(settings.store()),
            Property.LOAD_TIMEOUT, () -> copy.setLoadTimeout(settings.loadTimeout()),
            Property.VERSION, () -> copy.setVersion(settings.version()),
            Property.REMEMBER_ABSENT, () -> copy.setRememberAbsent(settings.rememberAbsent()),
            Property.ALLOWED_CLASSES, () -> copy.setAllowedClasses(settings.allowedClasses()))
        .forEach(
            (property, apply) -> {
              if (isSet(property, name)) {
                apply.run();
              }
            });
    return copy.setStoreByValue(settings.storeByValue());
  }

  /** The values of the properties that may name a file of this instance's own. */
  public List<String> paths() {
    return Stream.of(Property.values())
        .filter(property -> !property.confidential() && isPath(property.fullName()))
        .flatMap(property -> sources.find(property, null).stream())
        .map(setting -> setting.parse(text -> text))
        .toList();
  }

  /** Whether a property may name a file. */
  public static boolean isPath(String property) {
    return property.matches(".*(\\.peers|-file|\\.tls\\..*)");
  }

  private boolean isSet(Property property, @Nullable String cache) {
    return sources.find(property, cache).isPresent() || sources.find(property, null).isPresent();
  }

  /** Returns the caches that have a loader, key type or value type, in the order of their names. */
  public List<CacheDeclaration> declaredCaches() {
    return declaredCaches;
  }

  private @Nullable String className(
      Property property, String cache, Function<String, String> parser) {
    return sources.find(property, cache).map(setting -> setting.parse(parser)).orElse(null);
  }

  private CacheSettings parseCache(@Nullable String name, HerdlessConfiguration<?, ?> code) {
    StoreType store =
        pick(Property.STORE, name, code.getStore(), t -> Values.choice(t, StoreType.class));
    long maxBytes =
        pick(Property.MAX_BYTES, name, code.getMaxBytes(), t -> Values.size(t, "0", "1024TiB"));
    boolean shares =
        store != StoreType.OFFHEAP
            && code.getMaxBytes().isEmpty()
            && !isSet(Property.MAX_BYTES, name);
    // JCache's default is true, so only false shows that the code has made a choice.
    Optional<Boolean> byValueInCode = code.isStoreByValue() ? Optional.empty() : Optional.of(false);
    boolean byValue = pick(Property.STORE_BY_VALUE, name, byValueInCode, Values::flag);
    return new CacheSettings(
        shares ? node.maxTotalBytes().orElse(maxBytes) : maxBytes,
        shares,
        pick(Property.HOT_FRACTION, name, code.getHotFraction(), Values::fraction),
        store,
        byValue || store == StoreType.OFFHEAP,
        pick(
            Property.LOAD_TIMEOUT,
            name,
            code.getLoadTimeout(),
            t -> Values.duration(t, "1ms", "365d")),
        pick(Property.VERSION, name, code.getVersion(), t -> t),
        pick(Property.REMEMBER_ABSENT, name, code.getRememberAbsent(), Values::flag),
        pick(Property.ALLOWED_CLASSES, name, code.getAllowedClasses(), Values::classPatterns),
        pick(Property.APPLICATION_PACKAGES, name, Optional.empty(), Values::packageNames),
        pick(Property.STRICT_CLASSES, name, Optional.empty(), Values::flag));
  }

  private <T> T pick(
      Property property, @Nullable String cache, Optional<T> code, Function<String, T> parser) {
    return sources
        .find(property, cache)
        .map(own -> own.parse(parser))
        .or(() -> code)
        .orElseGet(() -> sources.get(property, node.protocol()).parse(parser));
  }
}
