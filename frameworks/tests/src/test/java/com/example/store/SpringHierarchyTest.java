package com.example.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCacheManager;
import io.herdless.launch.Ports;
import io.herdless.spring.EnableHerdless;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.MapPropertySource;

/** Spring MVC's root context and a servlet's, in an instance that listens for peers. */
@ExtendWith(FixedVersion.class)
class SpringHierarchyTest {
  private static final String CACHES = "herdless.spring.caches";

  private final String self = Ports.freeUrl();
  @AutoClose private AnnotationConfigApplicationContext root;

  @EnableHerdless
  static class WithHerdless {}

  @EnableCaching
  static class AsBefore {}

  static class OwnManager {
    @Bean
    CacheManager cacheManager() {
      return new ConcurrentMapCacheManager();
    }
  }

  public static class Pages {
    private int runs;

    @Cacheable("pages")
    public Object page(int id) {
      return new Shop.Item("run " + ++runs);
    }
  }

  public static class Editor {
    @CacheEvict("pages")
    public void edit(int id) {}
  }

  public static class Synchronized {
    private int runs;

    @Cacheable(cacheNames = "synchronized", sync = true)
    public int next(int id) {
      return ++runs;
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "pages", "*"})
  void aChildSharesItsParentsNodeAndLeavesItOpen(String caches) {
    startRoot(caches, caches.isEmpty() ? Synchronized.class : OwnManager.class);
    HerdlessCacheManager node = root.getBean(HerdlessCacheManager.class);

    // A servlet may be started again.
    for (int start = 0; start < 2; start++) {
      try (var child = start(root, Map.of(), WithHerdless.class, Pages.class)) {
        assertThat(node.getCacheNames()).contains("pages");
        assertThat(child.getBean(HerdlessCacheManager.class)).isSameAs(node);
        for (int call = 0; call < 2; call++) {
          assertThat(((Shop.Item) child.getBean(Pages.class).page(1)).name).isEqualTo("run 1");
        }
      }
    }
    assertThat(node.getCache("pages")).hasSize(1);
  }

  @Test
  void aChildsEvictionStopsIt() {
    startRoot("", Pages.class);

    assertThatThrownBy(() -> start(root, Map.of(), WithHerdless.class, Editor.class))
        .hasStackTraceContaining("cache 'pages': @CacheEvict on");
    assertThat(root.getBean(HerdlessCacheManager.class).isClosed()).isFalse();
  }

  @Test
  void aChildWithEnableCachingAloneIsStoppedIfItWouldPut() {
    startRoot("", Pages.class);

    assertThatThrownBy(() -> start(root, Map.of(), AsBefore.class, Pages.class))
        .hasStackTraceContaining("@EnableHerdless in place of @EnableCaching");
    try (var child = start(root, Map.of(), AsBefore.class, Synchronized.class)) {
      Synchronized bean = child.getBean(Synchronized.class);
      assertThat(bean.next(1)).isEqualTo(bean.next(1));
    }
    start(root, Map.of(), AsBefore.class, OwnManager.class, Pages.class).close();
  }

  @Test
  void cachesOfOneNameThatTwoContextsKeepApartDoNotBecomeOne() {
    startRoot("", Pages.class);

    assertThatThrownBy(
            () ->
                start(
                    root,
                    Map.of(CACHES, "pages"),
                    WithHerdless.class,
                    OwnManager.class,
                    Pages.class))
        .hasStackTraceContaining("Herdless would make them one cache");
  }

  @Test
  void aChildsOwnPropertiesAreReportedUnlessItHasItsOwnAddress() {
    startRoot("", Pages.class);
    String other = Ports.freeUrl();

    try (Log log = new Log()) {
      start(root, Map.of("herdless.version", "7"), WithHerdless.class).close();
      assertThat(log.linesWith("are ignored")).singleElement().asString().endsWith(".version");
    }
    try (var child =
        start(root, Map.of("herdless.self", other, "herdless.peers", other), WithHerdless.class)) {
      assertThat(child.getBean(HerdlessCacheManager.class).getSelf()).contains(other);
    }
  }

  private void startRoot(String caches, Class<?> bean) {
    root =
        start(
            null,
            Map.of("herdless.self", self, "herdless.peers", self, CACHES, caches),
            WithHerdless.class,
            bean);
  }

  private static AnnotationConfigApplicationContext start(
      ApplicationContext parent, Map<String, Object> properties, Class<?>... classes) {
    AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    context.setParent(parent);
    context
        .getEnvironment()
        .getPropertySources()
        .addFirst(new MapPropertySource("test", properties));
    context.register(classes);
    context.refresh();
    return context;
  }
}
