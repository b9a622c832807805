package io.herdless.benchmarks.node;

import com.hazelcast.config.InMemoryFormat;
import com.hazelcast.config.NearCacheConfig;
import com.hazelcast.spring.cache.HazelcastCacheManager;
import io.herdless.spring.HerdlessAutoConfiguration;
import java.util.List;
import java.util.Map;
import org.springframework.boot.Banner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** Starts a Spring application on each cache, set up as its users would have it. */
final class SpringCaches {
  private SpringCaches() {}

  /** Takes properties as on a command line, so that they override this JVM's own. */
  static ApplicationContext onHerdless(Class<?> service, String... arguments) {
    SpringApplication application = application(service);
    application.addPrimarySources(List.of(HerdlessAutoConfiguration.class));
    return application.run(arguments);
  }

  static ApplicationContext on(CacheManager manager, Class<?> service) {
    SpringApplication application = application(service);
    application.addInitializers(
        context -> context.getBeanFactory().registerSingleton("cacheManager", manager));
    return application.run();
  }

  /** A member with an unbounded near cache, which also holds the member's own entries. */
  static CacheManager hazelcast(List<String> urls, String cache, InMemoryFormat format)
      throws InterruptedException {
    NearCacheConfig near =
        new NearCacheConfig().setCacheLocalEntries(true).setInMemoryFormat(format);
    near.getEvictionConfig().setSize(Integer.MAX_VALUE);
    return new HazelcastCacheManager(
        HazelcastEngine.start(
            urls, config -> config.getMapConfig(cache).setBackupCount(0).setNearCacheConfig(near)));
  }

  /** Spring Data's defaults, which include the JDK's serialization. */
  static CacheManager redis(int port) {
    LettuceConnectionFactory redis = new LettuceConnectionFactory("127.0.0.1", port);
    redis.afterPropertiesSet();
    return RedisCacheManager.create(redis);
  }

  private static SpringApplication application(Class<?> service) {
    SpringApplication application = new SpringApplication(service);
    application.setBannerMode(Banner.Mode.OFF);
    application.setWebApplicationType(WebApplicationType.NONE);
    application.setDefaultProperties(Map.of("logging.level.root", "error"));
    return application;
  }
}
