package io.herdless.tck;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.inject.Guice;
import com.google.inject.Injector;
import io.herdless.cdi.HerdlessExtension;
import io.herdless.guice.HerdlessModule;
import jakarta.enterprise.inject.Produces;
import jakarta.enterprise.inject.se.SeContainer;
import jakarta.enterprise.inject.se.SeContainerInitializer;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import javax.cache.annotation.BeanProvider;
import javax.cache.annotation.CacheResolverFactory;
import manager.CacheNameOnEachMethodBlogManagerImpl;
import manager.ClassLevelCacheConfigBlogManagerImpl;
import manager.UsingDefaultCacheNameBlogManagerImpl;
import org.junit.jupiter.api.Test;

/** The TCK's tests of the annotations, in each container, held against their list. */
class AnnotationTckTest {
  private static final FreshCaches CACHES = new FreshCaches();

  private static Function<Class<?>, Object> container;

  /** The TCK finds it as a service. */
  public static final class Beans implements BeanProvider {
    @Override
    public <T> T getBeanByType(Class<T> type) {
      return type.cast(container.apply(type));
    }
  }

  public static class Producer {
    @Produces
    CacheResolverFactory caches() {
      return CACHES;
    }
  }

  @Test
  void inCdi() throws Exception {
    try (SeContainer weld =
        SeContainerInitializer.newInstance()
            .disableDiscovery()
            .addExtensions(new HerdlessExtension())
            .addBeanClasses(
                Producer.class,
                CacheNameOnEachMethodBlogManagerImpl.class,
                ClassLevelCacheConfigBlogManagerImpl.class,
                UsingDefaultCacheNameBlogManagerImpl.class)
            .initialize()) {
      eachTestEndsAsListed(type -> weld.select(type).get());
    }
  }

  @Test
  void inGuice() throws Exception {
    try (HerdlessModule herdless = new HerdlessModule()) {
      Injector injector =
          Guice.createInjector(
              herdless, binder -> binder.bind(CacheResolverFactory.class).toInstance(CACHES));
      eachTestEndsAsListed(injector::getInstance);
    }
  }

  private static void eachTestEndsAsListed(Function<Class<?>, Object> beans) throws Exception {
    container = beans;
    SortedMap<String, String> ended = new TreeMap<>();
    try (TckLog log = new TckLog()) {
      Tck.run(true, CACHES::endTest).forEach((test, outcome) -> ended.put(test, outcome.kind()));

      assertThat(log.linesWith("EXCLUDING TEST")).isEmpty();
    }
    assertThat(ended).isEqualTo(Tck.expected("expected-annotations.tsv"));
  }
}
