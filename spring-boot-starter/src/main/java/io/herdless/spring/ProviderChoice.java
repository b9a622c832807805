package io.herdless.spring;

import io.herdless.spi.HerdlessCachingProvider;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.util.ClassUtils;

/**
 * Keeps the application's present cache provider. Boot prefers any JCache provider to Caffeine or
 * Redis, and neither it nor Hibernate can choose between two, so merely adding Herdless would
 * change what they pick.
 */
final class ProviderChoice
    implements ApplicationContextInitializer<ConfigurableApplicationContext> {
  private static final String TYPE = "spring.cache.type";
  private static final String PROVIDER = "spring.cache.jcache.provider";
  private static final String HERDLESS = HerdlessCachingProvider.class.getName();

  /** The name of the property source that says that Boot's own manager is only a stand-in. */
  private static final String NO_OTHER_PROVIDER = "herdlessHasNoRival";

  /** A class that shows each type to be there, in Boot's order of preference. */
  private static final List<Map.Entry<String, String>> TYPES =
      List.of(
          Map.entry("hazelcast", "com.hazelcast.spring.cache.HazelcastCacheManager"),
          Map.entry("couchbase", "org.springframework.data.couchbase.cache.CouchbaseCacheManager"),
          Map.entry(
              "infinispan", "org.infinispan.spring.embedded.provider.SpringEmbeddedCacheManager"),
          Map.entry("redis", "org.springframework.data.redis.connection.RedisConnectionFactory"),
          Map.entry("cache2k", "org.cache2k.extra.spring.SpringCache2kCacheManager"),
          Map.entry("caffeine", "com.github.benmanes.caffeine.cache.Caffeine"));

  @Override
  public void initialize(ConfigurableApplicationContext context) {
    ConfigurableEnvironment environment = context.getEnvironment();
    List<String> others = otherProviders(context.getClassLoader());
    String type = environment.getProperty(TYPE, "");
    String provider = environment.getProperty(PROVIDER, others.isEmpty() ? HERDLESS : "");
    Map<String, Object> defaults = new HashMap<>();
    if (others.size() == 1) {
      defaults.put(PROVIDER, others.get(0));
      defaults.put("spring.jpa.properties.hibernate.javax.cache.provider", others.get(0));
    }
    if (provider.equals(HERDLESS) && (type.isEmpty() || type.equalsIgnoreCase("jcache"))) {
      Optional<String> before =
          type.isEmpty() && !environment.containsProperty(PROVIDER)
              ? typeOnClassPath(context.getClassLoader())
              : Optional.empty();
      if (before.isPresent()) {
        defaults.put(TYPE, before.get());
      } else {
        environment
            .getPropertySources()
            .addFirst(new MapPropertySource(NO_OTHER_PROVIDER, Map.of(TYPE, "simple")));
      }
    }
    environment.getPropertySources().addLast(new MapPropertySource("herdlessDefaults", defaults));
  }

  static boolean isSoleProvider(ConfigurableEnvironment environment) {
    return environment.getPropertySources().contains(NO_OTHER_PROVIDER);
  }

  static boolean isCachingOff(Environment environment) {
    return environment.getProperty(TYPE, "").equalsIgnoreCase("none");
  }

  static List<String> otherProviders(@Nullable ClassLoader classLoader) {
    return ServiceLoader.load(CachingProvider.class, classLoader).stream()
        .map(provider -> provider.type().getName())
        .filter(name -> !name.equals(HERDLESS))
        .toList();
  }

  private static Optional<String> typeOnClassPath(@Nullable ClassLoader classLoader) {
    return TYPES.stream()
        .filter(type -> ClassUtils.isPresent(type.getValue(), classLoader))
        .map(Map.Entry::getKey)
        .findFirst();
  }
}
