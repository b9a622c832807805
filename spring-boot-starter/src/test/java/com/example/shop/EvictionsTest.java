package com.example.shop;

import static com.example.shop.Instances.ALL_CACHES;
import static com.example.shop.Instances.hiding;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import javax.cache.annotation.CacheRemoveAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** An eviction that would have reached a cache before Herdless served it is refused, not lost. */
class EvictionsTest {
  private static final String BOOKS = "--herdless.spring.caches=books";

  @AutoClose private final Instances instances = new Instances();
  @AutoClose private final Log log = new Log();

  @EnableAutoConfiguration
  @EnableCaching
  static class Shop {
    @Bean
    Books shelf() {
      return new Books();
    }
  }

  static class Books {
    @Cacheable("books")
    public String book(int id) {
      return "book";
    }
  }

  static class EvictsThroughInner {
    @CacheEvict(cacheNames = "books", cacheManager = "inner")
    public void drop(int id) {}
  }

  static class InProxy {
    @Bean
    CacheManager inner() {
      return new CaffeineCacheManager();
    }

    @Bean
    @Primary
    CacheManager outer(@Qualifier("inner") CacheManager inner) {
      return around(inner);
    }

    CacheManager around(CacheManager inner) {
      return new TransactionAwareCacheManagerProxy(inner);
    }
  }

  static class InComposite extends InProxy {
    @Override
    CacheManager around(CacheManager inner) {
      return new CompositeCacheManager(inner);
    }
  }

  /** The factory makes no connection, and none is needed. */
  static class OneRedis {
    private final LettuceConnectionFactory server = new LettuceConnectionFactory("127.0.0.1", 1);

    @Bean
    CacheManager inner() {
      return RedisCacheManager.create(server);
    }

    @Bean
    @Primary
    CacheManager outer() {
      return RedisCacheManager.create(server);
    }
  }

  static class NoBean implements CachingConfigurer {
    private final CacheManager manager = new CaffeineCacheManager();

    @Override
    public CacheManager cacheManager() {
      return manager;
    }
  }

  static class RemovesAll {
    @CacheRemoveAll(cacheName = "books")
    public void drop() {}
  }

  static class Holder {
    final Cache books;

    Holder(CaffeineCacheManager manager) {
      books = manager.getCache("books");
    }
  }

  static class CacheBean {
    @Bean
    Cache books() {
      return new ConcurrentMapCache("books");
    }

    @Bean
    Runnable admin(Cache books) {
      return books::clear;
    }
  }

  static class Sessions {
    @Cacheable(cacheNames = "sessions", cacheManager = "cacheManager")
    public String of(int id) {
      return "session";
    }
  }

  @ParameterizedTest
  @ValueSource(classes = {InProxy.class, InComposite.class, OneRedis.class})
  void throughAnotherManagerOfTheSameEntries(Class<?> managers) {
    assertThatThrownBy(() -> start(BOOKS, managers, EvictsThroughInner.class))
        .hasMessageContaining("cache 'books': @CacheEvict on");
    assertThatThrownBy(
            () ->
                start(BOOKS, managers)
                    .getBean("inner", CacheManager.class)
                    .getCache("books")
                    .evict(1))
        .hasMessageContaining("Cache 'books' refuses");

    start("--unused", managers, EvictsThroughInner.class);
    assertThat(log.text()).doesNotContain("share them with");
  }

  @Test
  void byAnAnnotationOfJCachesOnAManagerThatIsNoBean() {
    assertThatThrownBy(() -> start(BOOKS, NoBean.class, RemovesAll.class))
        .hasMessageContaining("cache 'books': @CacheRemoveAll on");
  }

  @ParameterizedTest
  @ValueSource(strings = {BOOKS, ALL_CACHES})
  void throughTheProvidersOwnManager(String caches) {
    ConfigurableApplicationContext context = start(caches, Holder.class);
    CaffeineCacheManager manager = context.getBean(CaffeineCacheManager.class);

    assertThatThrownBy(() -> context.getBean(Holder.class).books.evict(1))
        .hasMessageContaining("Cache 'books' refuses");
    assertThatThrownBy(() -> manager.removeCache("books")).hasMessageContaining("refuses");
    assertThatThrownBy(manager::resetCaches).hasMessageContaining("refuses");
    assertThat(manager.getCache("others")).isInstanceOf(CaffeineCache.class);
  }

  @Test
  void throughAnInjectedCacheBean() {
    assertThatThrownBy(() -> start(BOOKS, CacheBean.class))
        .hasMessageContaining("the bean 'admin' holds the provider's cache itself");
  }

  @Test
  void aCacheThatAStarHasLeftDoesNotMoveLater() {
    ConfigurableApplicationContext context = start(ALL_CACHES, Sessions.class);
    context.getBean(Sessions.class).of(1);

    assertThat(context.getBean(CacheManager.class).getCache("sessions").evictIfPresent(1)).isTrue();
  }

  private ConfigurableApplicationContext start(String setting, Class<?>... more) {
    return instances.start(hiding(Shop.class).sources(more), setting);
  }
}
