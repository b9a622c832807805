package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.HerdlessCache;
import io.herdless.spi.HerdlessCachingProvider;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.boot.registry.BootstrapServiceRegistryBuilder;
import org.hibernate.bytecode.enhance.spi.DefaultEnhancementContext;
import org.hibernate.bytecode.internal.bytebuddy.BytecodeProviderImpl;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.Test;

/** Entities after Hibernate's bytecode enhancement, which leaves null in what is not loaded. */
class EnhancedEntitiesTest {
  private static final class Enhancing extends ClassLoader {
    Enhancing() {
      super(Article.class.getClassLoader());
    }

    Class<?> define() throws IOException {
      String name = Article.class.getName();
      byte[] plain;
      try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
        plain = in.readAllBytes();
      }
      byte[] enhanced =
          new BytecodeProviderImpl()
              .getEnhancer(new DefaultEnhancementContext())
              .enhance(name, plain);
      return defineClass(name, enhanced, 0, enhanced.length);
    }
  }

  @Test
  void oneThatIsWholeIsCachedAndOneThatIsNotIsRefused() throws Exception {
    Enhancing loader = new Enhancing();
    Class<?> type = loader.define();
    Object article = type.getConstructor().newInstance();
    try (SessionFactory database =
            new Configuration(
                    new BootstrapServiceRegistryBuilder().applyClassLoader(loader).build())
                .addAnnotatedClass(type)
                .setProperty("hibernate.connection.url", "jdbc:h2:mem:enhanced")
                .setProperty("hibernate.hbm2ddl.auto", "create-only")
                .buildSessionFactory();
        CacheManager manager = new HerdlessCachingProvider().getCacheManager(null, loader)) {
      database.inTransaction(session -> session.persist(article));
      var cache =
          (HerdlessCache<Object, Object>)
              manager.createCache("articles", new MutableConfiguration<>());
      Function<Function<Session, Object>, Object> cached =
          query -> cache.get("key", key -> database.fromSession(query));

      assertThatThrownBy(() -> cached.apply(session -> session.find(type, 1L)))
          .hasMessageContaining("the field 'body' of a " + type.getName() + " is not loaded");
      assertThatThrownBy(() -> cached.apply(session -> session.getReference(type, 1L)))
          .hasMessageContaining(type.getName() + " is not loaded");
      var unused =
          cached.apply(
              session -> {
                Supplier<?> found = (Supplier<?>) session.find(type, 1L);
                assertThat(found.get()).isEqualTo("text");
                return found;
              });
      assertThat(((Supplier<?>) cache.get("key")).get()).isEqualTo("text");
    }
  }
}
