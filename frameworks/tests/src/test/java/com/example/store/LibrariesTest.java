package com.example.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.inject.Guice;
import io.herdless.guice.HerdlessModule;
import io.herdless.launch.Ports;
import io.herdless.launch.Processes;
import io.herdless.spi.HerdlessCachingProvider;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.apache.camel.component.jcache.processor.idempotent.JCacheIdempotentRepository;
import org.apache.shiro.cache.jcache.JCacheManager;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.jsr107.ri.annotations.guice.module.CacheAnnotationsModule;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * Libraries that put are refused, and their user is told once what to do, even if they hide that.
 */
class LibrariesTest {
  private final String self = Ports.freeUrl();
  @AutoClose private final Log log = new Log();
  @AutoClose private final CacheManager manager = manager();
  private final Cache<String, Object> cache =
      manager.createCache("test", new MutableConfiguration<>());

  @Entity(name = "Town")
  @org.hibernate.annotations.Cache(usage = CacheConcurrencyStrategy.READ_ONLY, region = "test")
  public static class Town {
    @Id long id;
  }

  /** A program with Guice 6, which prints what two calls give under the modules that it is told. */
  public static final class WithReference {
    public static void main(String[] args) {
      System.out.println(Guice.class.getResource("Guice.class"));
      com.google.inject.Module reference = new CacheAnnotationsModule();
      Map<String, List<com.google.inject.Module>> ways =
          Map.of(
              "alone",
              List.of(reference),
              "both",
              List.of(reference, new HerdlessModule()),
              "ours",
              List.of(new HerdlessModule()));
      for (String way : args) {
        try {
          Shop shop = Guice.createInjector(ways.get(way)).getInstance(Shop.class);
          Object first = shop.item("key", () -> "first");
          System.out.println(way + " gave " + first + " and " + shop.item("key", () -> "second"));
        } catch (Exception e) {
          System.out.println(way + " threw " + e.getMessage().replace('\n', ' '));
        }
      }
    }
  }

  private CacheManager manager() {
    Properties properties = new Properties();
    properties.setProperty("herdless.self", self);
    properties.setProperty("herdless.peers", self);
    return new HerdlessCachingProvider().getCacheManager(null, null, properties);
  }

  @Test
  void resilience4jSwallowsTheRefusalAndSoTheLogAndTheStatusPageHaveIt() throws IOException {
    var decorator = io.github.resilience4j.cache.Cache.of(cache);

    assertThat(decorator.computeIfAbsent("key", () -> "first")).isEqualTo("first");
    assertThat(decorator.computeIfAbsent("key", () -> "second")).isEqualTo("second");

    assertThat(log.linesWith("refuses"))
        .singleElement()
        .asString()
        .contains("Cache 'test'", "Resilience4j", "HerdlessCache.get");
    try (InputStream page = URI.create(self + "/_herdless/status").toURL().openStream()) {
      assertThat(new String(page.readAllBytes(), UTF_8)).contains("Resilience4j");
    }
  }

  @Test
  void camel() {
    JCacheIdempotentRepository repository = new JCacheIdempotentRepository();
    repository.setCache(manager.createCache("ids", new MutableConfiguration<>()));

    assertThatThrownBy(() -> repository.add("message")).hasMessageContaining("Camel's");
  }

  @Test
  void shiro() {
    JCacheManager shiros = new JCacheManager();
    shiros.setCacheManager(manager);

    assertThatThrownBy(() -> shiros.getCache("test").put("session", "ann"))
        .hasStackTraceContaining("Shiro changes");
  }

  @Test
  void hibernate() {
    org.hibernate.cfg.Configuration settings = new org.hibernate.cfg.Configuration();
    settings.getProperties().put("hibernate.javax.cache.cache_manager", manager);
    try (SessionFactory database =
        settings
            .addAnnotatedClass(Town.class)
            .setProperty("hibernate.connection.url", "jdbc:h2:mem:towns")
            .setProperty("hibernate.hbm2ddl.auto", "create-only")
            .setProperty("hibernate.cache.region.factory_class", "jcache")
            .buildSessionFactory()) {
      assertThatThrownBy(() -> database.inTransaction(session -> session.persist(new Town())))
          .hasStackTraceContaining("refuses put");
    }

    assertThat(log.linesWith("refuses"))
        .singleElement()
        .asString()
        .contains("hibernate.javax.cache.provider");
  }

  @Test
  void theReferenceInterceptorsAloneAndBesideHerdlesss() throws IOException {
    String output =
        Processes.run(
            Processes.shortLivedJava(
                List.of(
                    "-cp",
                    "target/guice-6/*" + File.pathSeparator + Processes.classPathOf(Shop.class),
                    "-Djavax.cache.spi.CachingProvider=" + HerdlessCachingProvider.class.getName(),
                    WithReference.class.getName(),
                    "alone",
                    "both",
                    "ours")),
            Duration.ofMinutes(2));

    assertThat(output)
        .containsPattern("alone threw .* refuses put.*Install HerdlessModule")
        .containsPattern("both threw .*CacheAnnotationsModule handles JCache's annotations too")
        .contains("guice-6.", "ours gave first and first", "Remove that library");
  }
}
