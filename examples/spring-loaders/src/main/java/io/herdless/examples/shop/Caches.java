package io.herdless.examples.shop;

import java.io.IOException;
import java.util.Properties;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.io.Resource;

/** The caches and their loaders. */
@Configuration(proxyBeanMethods = false)
@EnableCaching
class Caches {
  @Bean
  CacheLoader<String, Object> productLoader(Queries queries) {
    return new QueryLoader<>(queries::product);
  }

  @Bean
  CacheLoader<PriceKey, Object> priceLoader(Queries queries) {
    return new QueryLoader<>(queries::price);
  }

  /**
   * Depends on the loaders, so Spring closes it before their DataSource. Closing hands this
   * instance's entries to its peers and lets its loads end.
   */
  @Bean
  CacheManager herdless(
      @Value("${spring.cache.jcache.config}") Resource config,
      @Value("${herdless.self}") String self,
      CacheLoader<String, Object> productLoader,
      CacheLoader<PriceKey, Object> priceLoader)
      throws IOException {
    Properties own = new Properties();
    own.setProperty("herdless.self", self);
    CacheManager manager =
        Caching.getCachingProvider()
            .getCacheManager(config.getURI(), Caches.class.getClassLoader(), own);
    manager.createCache("products", readThrough(String.class, productLoader));
    manager.createCache("prices", readThrough(PriceKey.class, priceLoader));
    return manager;
  }

  /** The value type is Object because a value may be Spring's NullValue. */
  private static <K> MutableConfiguration<K, Object> readThrough(
      Class<K> keyType, CacheLoader<K, Object> loader) {
    return new MutableConfiguration<K, Object>()
        .setTypes(keyType, Object.class)
        .setReadThrough(true)
        .setCacheLoaderFactory(() -> loader);
  }
}
