package io.herdless.examples.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.spi.HerdlessCachingProvider;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.cache.support.NullValue;

/** What each of Spring's cache annotations does over Herdless with loaders and no starter. */
final class AnnotationsTest {
  private final CacheManager manager = singleNode();
  private final List<Object> loads = new CopyOnWriteArrayList<>();
  private final List<String> bodies = new ArrayList<>();

  @AfterEach
  void close() {
    manager.close();
  }

  @Test
  void theLoaderAnswersInPlaceOfTheBody() {
    Methods methods = loading(key -> "loaded " + key);

    assertThat(methods.plain("a")).isEqualTo("loaded a");
    assertThat(methods.sync("b")).isEqualTo("loaded b");
    assertThat(methods.optional("a")).contains("loaded a");
    assertThat(loads).containsExactly("a", "b");
    assertThat(bodies).isEmpty();
  }

  @Test
  void nullValueIsAnAbsenceThatEveryFormRemembers() {
    Methods methods = loading(key -> NullValue.INSTANCE);

    assertThat(methods.plain("a")).isNull();
    assertThat(methods.sync("a")).isNull();
    assertThat(methods.optional("a")).isEmpty();
    assertThat(methods.unlessNull("a")).isNull();
    assertThat(loads).containsExactly("a");
    assertThat(bodies).isEmpty();
  }

  @Test
  void nullValueDoesNotFitANarrowerValueType() {
    Methods methods = loading(String.class, key -> NullValue.INSTANCE);

    assertThatThrownBy(() -> methods.plain("a"))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("NullValue");
  }

  @Test
  void afterNullFromTheLoaderSpringRunsTheBodyAndIsRefused() {
    Methods methods = loading(key -> null);

    assertRefused(() -> methods.plain("a"), "put");
    assertRefused(() -> methods.sync("b"), "setValue");
    assertThat(bodies).containsExactly("a", "b");
  }

  @Test
  void unlessNullAvoidsTheRefusalButLoadsAndRunsTheBodyEachTime() {
    Methods methods = loading(key -> null);

    assertThat(methods.unlessNull("a")).isNull();
    assertThat(methods.unlessNull("a")).isNull();
    assertThat(loads).containsExactly("a", "a");
    assertThat(bodies).containsExactly("a", "a");
  }

  @Test
  void unlessDoesNotKeepALoadedValueOut() {
    Methods methods = loading(key -> "loaded");

    assertThat(methods.unlessAnything("a")).isEqualTo("loaded");
    assertThat(methods.unlessAnything("a")).isEqualTo("loaded");
    assertThat(loads).containsExactly("a");
  }

  @Test
  void aFailedLoadReachesTheCallerAndIsNotRemembered() {
    Methods methods =
        loading(
            key -> {
              throw new IllegalStateException("no database");
            });

    assertThatThrownBy(() -> methods.plain("a"))
        .isInstanceOf(CacheLoaderException.class)
        .hasMessageContaining("no database");
    assertThatThrownBy(() -> methods.sync("a"))
        .isInstanceOf(CacheLoaderException.class)
        .hasMessageContaining("no database");
    assertThat(loads).containsExactly("a", "a");
    assertThat(bodies).isEmpty();
  }

  @Test
  void aLoaderReadsSeveralArgumentsFromAListOrFromASimpleKeysField() {
    Methods methods =
        loading(
            key ->
                key instanceof List<?>
                    ? "list " + key
                    : "simple "
                        + List.of(
                            (Object[]) new DirectFieldAccessor(key).getPropertyValue("params")));

    assertThat(methods.listKey("a", 1)).isEqualTo("list [a, 1]");
    assertThat(methods.simpleKey("a", 1)).isEqualTo("simple [a, 1]");
    assertThat(methods.simpleKey("a", 1)).isEqualTo("simple [a, 1]");
    assertThat(loads).hasSize(2);
  }

  @Test
  void putAndEvictAreRefusedAfterTheBodyHasRun() {
    Methods methods = loading(key -> "loaded");

    assertRefused(() -> methods.put("a"), "put");
    assertRefused(() -> methods.evict("b"), "remove");
    assertRefused(() -> methods.evictAll("c"), "removeAll");
    assertThat(bodies).containsExactly("a", "b", "c");
  }

  @Test
  void springsAdapterCannotCacheAFuture() {
    Methods methods = loading(key -> "loaded");

    assertThatThrownBy(() -> methods.future("a").join())
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContaining("JCacheCache");
  }

  private static CacheManager singleNode() {
    Properties properties = new Properties();
    // Undoes the shop's herdless.properties.
    properties.setProperty("herdless.peers", "");
    return new HerdlessCachingProvider().getCacheManager(null, null, properties);
  }

  private static void assertRefused(Runnable call, String operation) {
    assertThatThrownBy(call::run)
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContainingAll("Cache 'c' refuses", operation);
  }

  private Methods loading(Function<Object, Object> origin) {
    return loading(Object.class, origin);
  }

  private <V> Methods loading(Class<V> valueType, Function<Object, Object> origin) {
    CacheLoader<Object, V> loader =
        new CacheLoader<>() {
          @Override
          @SuppressWarnings("unchecked") // One test returns the wrong type on purpose.
          public V load(Object key) {
            loads.add(key);
            return (V) origin.apply(key);
          }

          @Override
          public Map<Object, V> loadAll(Iterable<?> keys) {
            throw new AssertionError("Spring asks for one key at a time");
          }
        };
    manager.createCache(
        "c",
        new MutableConfiguration<Object, V>()
            .setTypes(Object.class, valueType)
            .setReadThrough(true)
            .setCacheLoaderFactory(() -> loader));

    CacheInterceptor interceptor = new CacheInterceptor();
    interceptor.setCacheOperationSource(new AnnotationCacheOperationSource());
    interceptor.setCacheManager(new JCacheCacheManager(manager));
    interceptor.afterSingletonsInstantiated();
    ProxyFactory proxies = new ProxyFactory(new Methods(bodies));
    proxies.addAdvice(interceptor);
    return (Methods) proxies.getProxy();
  }

  /** Each body notes its call and finds nothing. */
  static class Methods {
    private final List<String> bodies;

    Methods(List<String> bodies) {
      this.bodies = bodies;
    }

    @Cacheable("c")
    public String plain(String key) {
      return body(key);
    }

    @Cacheable(cacheNames = "c", sync = true)
    public String sync(String key) {
      return body(key);
    }

    @Cacheable("c")
    public Optional<String> optional(String key) {
      return Optional.ofNullable(body(key));
    }

    @Cacheable(cacheNames = "c", unless = "#result == null")
    public String unlessNull(String key) {
      return body(key);
    }

    @Cacheable(cacheNames = "c", unless = "true")
    public String unlessAnything(String key) {
      return body(key);
    }

    @Cacheable(cacheNames = "c", key = "{#name, #number}")
    public String listKey(String name, int number) {
      return body(name + number);
    }

    @Cacheable("c")
    public String simpleKey(String name, int number) {
      return body(name + number);
    }

    @Cacheable("c")
    public CompletableFuture<String> future(String key) {
      return CompletableFuture.completedFuture(body(key));
    }

    @CachePut("c")
    public String put(String key) {
      return body(key);
    }

    @CacheEvict("c")
    public void evict(String key) {
      body(key);
    }

    @CacheEvict(cacheNames = "c", allEntries = true)
    public void evictAll(String key) {
      body(key);
    }

    private String body(String key) {
      bodies.add(key);
      return null;
    }
  }
}
