package io.herdless.spring;

import io.herdless.internal.annotation.StartRefused;
import io.herdless.spi.HerdlessCachingProvider;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import javax.cache.spi.CachingProvider;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanClassLoaderAware;
import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;

/**
 * Lets Boot choose its cache provider as if Herdless were not there. Boot prefers any JCache
 * provider to Caffeine or Redis, and neither it nor Hibernate can choose between two.
 */
final class ProviderChoice
    implements ApplicationContextInitializer<ConfigurableApplicationContext> {
  static final String TYPE = "spring.cache.type";

  private static final String PROVIDER = "spring.cache.jcache.provider";
  private static final String HERDLESS = HerdlessCachingProvider.class.getName();

  /** The name of a property source that is there if Boot was told to use Herdless as its JCache. */
  private static final String ASKED_FOR = "herdlessWasAskedFor";

  private static final String DEFAULTS = "herdlessDefaults";

  /** Takes Boot's JCache support out of the choice where Herdless is the only such provider. */
  static final class Filter implements AutoConfigurationImportFilter, BeanClassLoaderAware {
    private @Nullable ClassLoader classLoader;

    @Override
    public void setBeanClassLoader(ClassLoader classLoader) {
      this.classLoader = classLoader;
    }

    @Override
    public boolean[] match(@Nullable String[] candidates, AutoConfigurationMetadata metadata) {
      boolean[] stays = new boolean[candidates.length];
      for (int i = 0; i < candidates.length; i++) {
        stays[i] =
            !isBoots(candidates[i], "JCacheCacheConfiguration")
                || !otherProviders(classLoader).isEmpty();
      }
      return stays;
    }
  }

  @Override
  public void initialize(ConfigurableApplicationContext context) {
    Hierarchy.hideUnaskedManagers(context);
    ConfigurableEnvironment environment = context.getEnvironment();
    List<String> others = otherProviders(context.getClassLoader());
    String type = environment.getProperty(TYPE, "");
    String provider = environment.getProperty(PROVIDER, "");
    boolean isAskedFor =
        type.equalsIgnoreCase("jcache")
            ? provider.equals(HERDLESS) || (provider.isEmpty() && others.isEmpty())
            : type.isEmpty() && provider.equals(HERDLESS);
    if (isAskedFor) {
      // Spring's JCache adapter would put, so Boot's plainest manager stands in for it.
      environment
          .getPropertySources()
          .addFirst(new MapPropertySource(ASKED_FOR, Map.of(TYPE, "simple")));
    }
    if (others.size() == 1) {
      Map<String, Object> defaults = new HashMap<>();
      defaults.put("spring.jpa.properties.hibernate.javax.cache.provider", others.get(0));
      if (!mayNotHaveHadJCache(context)) {
        defaults.put(PROVIDER, others.get(0));
      }
      environment.getPropertySources().addLast(new MapPropertySource(DEFAULTS, defaults));
    }
  }

  /** Whether Boot has made its plain map for want of any provider, and not by request. */
  static boolean hasStandIn(ConfigurableApplicationContext context) {
    return leavesTypeOpen(context.getEnvironment())
        && hasChosen(context, "SimpleCacheConfiguration");
  }

  /** Whether the application's JCache customizers can only have been meant for Herdless. */
  static boolean isOnlyProvider(ConfigurableApplicationContext context) {
    ConfigurableEnvironment environment = context.getEnvironment();
    return isAskedFor(context)
        || (leavesTypeOpen(environment)
            && otherProviders(context.getClassLoader()).isEmpty()
            && (hasStandIn(context) || !hasChosen(context, "\\w+CacheConfiguration")));
  }

  /**
   * Hazelcast's jar holds a JCache provider but not the JCache API, which the starter brings. So
   * nothing tells whether Boot used that provider before. Most applications use Hazelcast's own
   * manager, and Boot is left to find that. This refuses to start where that may be wrong.
   */
  static void checkHazelcast(ConfigurableApplicationContext context) {
    if (!mayNotHaveHadJCache(context)
        || !hasChosen(context, "(?!JCache|Generic)\\w+CacheConfiguration")) {
      return;
    }
    if (hasStandIn(context) || Customizers.exist(context)) {
      throw new StartRefused(
          "Nothing tells whether this application caches with Hazelcast's JCache provider, since"
              + " the starter brings the JCache API itself.",
          "Set " + TYPE + " to the provider that you use, such as jcache, hazelcast or simple.");
    }
    LogFactory.getLog(ProviderChoice.class)
        .warn(
            "Boot has passed over Hazelcast's JCache provider. If the application used that before"
                + " it had the starter, set "
                + TYPE
                + "=jcache. Any other value ends this warning.");
  }

  private static boolean mayNotHaveHadJCache(ConfigurableApplicationContext context) {
    List<String> others = otherProviders(context.getClassLoader());
    return others.size() == 1
        && others.get(0).startsWith("com.hazelcast.")
        && Stream.of(TYPE, PROVIDER, "spring.cache.jcache.config", "hazelcast.jcache.provider.type")
            .noneMatch(context.getEnvironment()::containsProperty);
  }

  static boolean isAskedFor(ConfigurableApplicationContext context) {
    return context.getEnvironment().getPropertySources().contains(ASKED_FOR);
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

  private static boolean leavesTypeOpen(ConfigurableEnvironment environment) {
    return environment.getProperty(TYPE, "").isEmpty()
        || environment.getPropertySources().contains(ASKED_FOR);
  }

  /** A configuration class is a bean only if its conditions held. */
  private static boolean hasChosen(ConfigurableApplicationContext context, String configuration) {
    return Stream.of(context.getBeanDefinitionNames())
        .anyMatch(name -> isBoots(name, configuration));
  }

  /** Boot 3 and Boot 4 have these classes in different packages. */
  private static boolean isBoots(@Nullable String className, String simpleName) {
    return className != null
        && className.endsWith("CacheConfiguration")
        && className.matches(
            "org\\.springframework\\.boot\\.(autoconfigure\\.cache|cache\\.autoconfigure)\\."
                + simpleName);
  }
}
