package com.example.store;

import com.google.inject.Guice;
import com.google.inject.Injector;
import io.herdless.HerdlessCacheManager;
import io.herdless.guice.HerdlessModule;
import io.herdless.spi.HerdlessCachingProvider;
import io.herdless.spring.EnableHerdless;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.inject.se.SeContainer;
import jakarta.enterprise.inject.se.SeContainerInitializer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.cache.CacheManager;
import javax.cache.Caching;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/** An application that is running in one of the containers. */
record App(Function<Class<?>, Object> beans, Supplier<CacheManager> node, Runnable stop)
    implements AutoCloseable {
  enum Kind {
    CDI,
    GUICE,
    SPRING;

    App start(Class<?>... classes) {
      return switch (this) {
        case CDI -> Cdi.start(classes);
        case GUICE -> InGuice.start(binder -> Stream.of(classes).forEach(binder::bind));
        case SPRING -> InSpring.start(classes);
      };
    }
  }

  /** What an application's own code gets from JCache. */
  static CacheManager defaultManager() {
    return Caching.getCachingProvider(HerdlessCachingProvider.class.getName()).getCacheManager();
  }

  <T> T get(Class<T> type) {
    return type.cast(beans.apply(type));
  }

  @Override
  public void close() {
    stop.run();
  }

  // Each container has a class of its own, so that a web application need have only one.

  static final class Cdi {
    static App start(Class<?>... classes) {
      // A class with a scope is discovered.
      Class<?>[] more =
          Stream.of(classes)
              .filter(type -> !type.isAnnotationPresent(ApplicationScoped.class))
              .toArray(Class<?>[]::new);
      SeContainer container =
          SeContainerInitializer.newInstance().addBeanClasses(more).initialize();
      return new App(type -> container.select(type).get(), App::defaultManager, container::close);
    }
  }

  static final class InGuice {
    static App start(com.google.inject.Module module) {
      HerdlessModule herdless = new HerdlessModule();
      Injector injector = Guice.createInjector(herdless, module);
      return new App(injector::getInstance, App::defaultManager, herdless::close);
    }
  }

  @EnableHerdless
  static final class InSpring {
    static App start(Class<?>... classes) {
      AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
      context.register(InSpring.class);
      Stream.of(classes).forEach(context::register);
      context.refresh();
      return new App(
          context::getBean, () -> context.getBean(HerdlessCacheManager.class), context::close);
    }
  }
}
