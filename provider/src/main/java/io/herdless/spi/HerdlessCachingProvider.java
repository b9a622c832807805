package io.herdless.spi;

import static java.util.Objects.requireNonNullElseGet;

import io.herdless.internal.jcache.NodeManager;
import io.herdless.internal.node.Wiring;
import java.net.URI;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import javax.cache.CacheManager;
import javax.cache.configuration.OptionalFeature;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/**
 * The Herdless provider, which {@link javax.cache.Caching#getCachingProvider()} finds.
 *
 * <p>Each cache manager is one node, and is known by its URI and class loader. Its properties are
 * read once, when it is first asked for.
 */
public final class HerdlessCachingProvider implements CachingProvider {
  private static final URI DEFAULT_URI = URI.create("herdless:default");

  private record Scope(URI uri, ClassLoader classLoader) {}

  private final Map<Scope, NodeManager> managers = new ConcurrentHashMap<>();

  /** Creates a provider with no managers. */
  public HerdlessCachingProvider() {}

  @Override
  public CacheManager getCacheManager(
      @Nullable URI uri, @Nullable ClassLoader classLoader, @Nullable Properties properties) {
    Scope scope = scope(uri, classLoader);
    while (true) {
      NodeManager known = managers.get(scope);
      if (known == null) {
        NodeManager made = create(scope, requireNonNullElseGet(properties, Properties::new));
        // Listed before it starts, since a declared cache's loader may ask for its own manager.
        if (managers.putIfAbsent(scope, made) == null) {
          made.start();
          return made;
        }
        made.close();
      } else if (known.awaitUsable()) {
        known.ignore(properties);
        return known;
      }
    }
  }

  @Override
  public CacheManager getCacheManager(@Nullable URI uri, @Nullable ClassLoader classLoader) {
    return getCacheManager(uri, classLoader, null);
  }

  @Override
  public CacheManager getCacheManager() {
    return getCacheManager(null, null, null);
  }

  @Override
  public ClassLoader getDefaultClassLoader() {
    return HerdlessCachingProvider.class.getClassLoader();
  }

  @Override
  public URI getDefaultURI() {
    return DEFAULT_URI;
  }

  @Override
  public Properties getDefaultProperties() {
    return new Properties();
  }

  @Override
  public void close() {
    closeWhere(scope -> true);
  }

  @Override
  public void close(@Nullable ClassLoader classLoader) {
    ClassLoader wanted = scope(null, classLoader).classLoader;
    closeWhere(scope -> scope.classLoader.equals(wanted));
  }

  @Override
  public void close(@Nullable URI uri, @Nullable ClassLoader classLoader) {
    closeWhere(scope(uri, classLoader)::equals);
  }

  @Override
  public boolean isSupported(OptionalFeature feature) {
    return feature == OptionalFeature.STORE_BY_REFERENCE;
  }

  private NodeManager create(Scope scope, Properties given) {
    return Wiring.unstarted(
        new NodeManager.Identity(this, scope.uri, scope.classLoader, (Properties) given.clone()),
        closed -> managers.remove(scope, closed));
  }

  private void closeWhere(Predicate<Scope> wanted) {
    Map.copyOf(managers)
        .forEach(
            (scope, manager) -> {
              if (wanted.test(scope)) {
                manager.close();
              }
            });
  }

  private Scope scope(@Nullable URI uri, @Nullable ClassLoader classLoader) {
    return new Scope(
        uri == null ? DEFAULT_URI : uri,
        classLoader == null ? getDefaultClassLoader() : classLoader);
  }
}
