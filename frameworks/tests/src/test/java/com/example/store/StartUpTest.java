package com.example.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.inject.Injector;
import io.herdless.HerdlessConfiguration;
import io.herdless.spi.HerdlessCachingProvider;
import io.herdless.spring.EnableHerdless;
import jakarta.annotation.Priority;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.se.SeContainerInitializer;
import jakarta.enterprise.inject.spi.BeforeBeanDiscovery;
import jakarta.enterprise.inject.spi.Extension;
import jakarta.enterprise.util.Nonbinding;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CachePut;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResolverFactory;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.CacheValue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;

/** What each container does when it starts and stops. */
class StartUpTest {
  @AutoClose private final Log log = new Log();

  public static class Changing {
    @CachePut(cacheName = "a")
    public void put(int id, @CacheValue String value) {}

    @CacheRemove(cacheName = "b")
    public void remove(int id) {}

    @CacheRemoveAll(cacheName = "c")
    public void removeAll() {}

    @CacheResult(cacheName = "d", skipGet = true)
    public int refresh(int id) {
      return id;
    }
  }

  public static class Doubtful {
    @CacheResult(cacheName = "streams", exceptionCacheName = "anything")
    public InputStream open(String name) {
      return InputStream.nullInputStream();
    }
  }

  public static class DoubtfulWithResolver {
    @CacheResult(
        exceptionCacheName = "anything",
        cacheResolverFactory = AnnotationsTest.Resolvers.class)
    public int get(int id) {
      return id;
    }
  }

  public static class Springs {
    private int runs;

    @Cacheable("springs")
    public int next(int id) {
      return ++runs;
    }
  }

  public static class Resolved {
    private int runs;

    @CacheResult(
        cacheName = "resolved",
        cacheResolverFactory = AnnotationsTest.Resolvers.class,
        cacheKeyGenerator = AnnotationsTest.ByTenant.class)
    public int next(int id) {
      return ++runs;
    }
  }

  public static class Guarding {
    @CacheResult
    public int get(int id) {
      return id;
    }

    @AroundInvoke
    Object guard(InvocationContext call) throws Exception {
      return call.proceed();
    }
  }

  @EnableCaching(order = 5)
  static class Ordered {}

  @EnableHerdless
  @EnableCaching(order = 5)
  static class OrderedWithHerdless {}

  /** As an application had it that used Herdless through Spring's adapter. */
  static class Adapter {
    @Bean
    org.springframework.cache.CacheManager cacheManager() {
      return new JCacheCacheManager(App.defaultManager());
    }
  }

  @Interceptor
  @Priority(Interceptor.Priority.LIBRARY_BEFORE)
  @CacheResult
  public static class Stock {
    @AroundInvoke
    Object call(InvocationContext call) throws Exception {
      return call.proceed();
    }
  }

  /** As a library of interceptors does. */
  public static class StockExtension implements Extension {
    void bind(@Observes BeforeBeanDiscovery event) {
      event
          .configureInterceptorBinding(CacheResult.class)
          .methods()
          .forEach(member -> member.add(Nonbinding.Literal.INSTANCE));
    }
  }

  @AfterEach
  void closeWhatARefusedContainerLeft() {
    Caching.getCachingProvider(HerdlessCachingProvider.class.getName()).close();
  }

  @ParameterizedTest
  @EnumSource
  void anAnnotationThatWouldChangeACacheStopsItWithOneReport(App.Kind kind) {
    assertThatThrownBy(() -> kind.start(Changing.class))
        .hasStackTraceContaining("these methods would change them")
        .hasStackTraceContaining("cache 'a': @CachePut on " + Changing.class.getName() + ".put")
        .hasStackTraceContaining("cache 'b': @CacheRemove on")
        .hasStackTraceContaining("cache 'c': @CacheRemoveAll on")
        .hasStackTraceContaining("cache 'd': @CacheResult(skipGet) on");
  }

  @ParameterizedTest
  @EnumSource
  void theVersionFollowsTheBuildAndTheNodeEndsWithItsContainer(App.Kind kind) throws Exception {
    CacheManager node;
    try (App app = kind.start(Shop.class, Doubtful.class)) {
      node = app.node().get();

      assertThat(versionOf(node.getCache("items"))).startsWith("build-");
      assertThat(log.linesWith("Doubtful.open"))
          .anyMatch(line -> line.contains("cannot cache"))
          .anyMatch(line -> line.contains("no cachedExceptions"));
    }
    assertThat(node.isClosed()).isTrue();
  }

  @Test
  void theApplicationsOwnManagerAndVersionAreKept() throws Exception {
    Properties properties = new Properties();
    properties.setProperty("herdless.version", "7");
    CacheManager own = new HerdlessCachingProvider().getCacheManager(null, null, properties);

    try (App app = App.InGuice.start(binder -> binder.bind(CacheManager.class).toInstance(own))) {
      var unused = app.get(Shop.class).item("key", () -> "value");

      assertThat(own.getCache("items").get("key")).isEqualTo("value");
      assertThat(versionOf(own.getCache("items"))).isEqualTo("7");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GUICE", "SPRING"})
  void itsManagersLaterCachesFollowTheBuildAndAnEarlierOneIsReported(App.Kind kind) {
    CacheManager own = new HerdlessCachingProvider().getCacheManager();
    own.createCache("missing", new HerdlessConfiguration<>());

    try (App unused =
        kind == App.Kind.SPRING
            ? startSpringWith(own)
            : App.InGuice.start(
                binder -> {
                  binder.bind(CacheManager.class).toInstance(own);
                  binder.bind(Shop.class);
                })) {
      assertThat(versionOf(own.getCache("items"))).startsWith("build-");
      assertThat(log.linesWith("does not follow the build"))
          .singleElement()
          .asString()
          .contains("'missing'");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GUICE", "SPRING"})
  void aMethodWithAResolverIsWarnedOfKeepingAnyFailure(App.Kind kind) {
    kind.start(DoubtfulWithResolver.class).close();

    assertThat(log.linesWith("no cachedExceptions")).hasSize(1);
  }

  @Test
  void theApplicationMayStillConfigureACacheThatAnAnnotationNames() throws Exception {
    try (App app = App.Kind.GUICE.start(Shop.class)) {
      Cache<Object, Object> own =
          App.defaultManager()
              .createCache("items", new HerdlessConfiguration<>().setRememberAbsent(true));

      assertThat(app.get(Shop.class).item("none", () -> null)).isNull();
      assertThat(app.get(Shop.class).item("none", () -> "later")).isNull();
      assertThat(versionOf(own)).startsWith("build-");
    }
  }

  @Test
  void propertiesThatComeTooLateAreReported() {
    try (App app = App.Kind.GUICE.start(Shop.class)) {
      Properties late = new Properties();
      late.setProperty("herdless.version", "7");

      assertThat(app.node().get().getCachingProvider().getCacheManager(null, null, late))
          .isSameAs(app.node().get());
      assertThat(log.linesWith("are ignored")).hasSize(1);
    }
  }

  @Test
  void onceTheNodeHasClosedMethodsJustRun() throws Exception {
    App app = App.Kind.GUICE.start(Shop.class);
    Shop shop = app.get(Shop.class);
    var unused = shop.item("key", () -> "first");
    app.close();

    assertThat(shop.item("key", () -> "second")).isEqualTo("second");
  }

  @Test
  void aClassThatGuiceBindsLateIsRefusedWhenItIsMade() {
    try (App app = App.Kind.GUICE.start()) {
      assertThatThrownBy(() -> app.get(Changing.class))
          .hasStackTraceContaining("would change them");
    }
  }

  @Test
  void aChildInjectorsKeyGeneratorIsUsed() throws Exception {
    AtomicInteger tenant = new AtomicInteger();
    CacheKeyGenerator generator =
        call -> new AnnotationsTest.TenantKey("" + tenant.incrementAndGet(), List.of());
    try (App app = App.Kind.GUICE.start()) {
      Shop shop =
          app.get(Injector.class)
              .createChildInjector(
                  binder -> {
                    binder.bind(CacheKeyGenerator.class).toInstance(generator);
                    binder.bind(Shop.class);
                  })
              .getInstance(Shop.class);

      assertThat(shop.item("key", () -> "first")).isNotEqualTo(shop.item("key", () -> "second"));
    }
  }

  @Test
  void twoClassesThatWouldGiveAResolverOneDefaultNameStopIt() {
    assertThatThrownBy(
            () ->
                App.InGuice.start(
                    binder -> {
                      binder.bind(CacheResolverFactory.class).to(AnnotationsTest.Resolvers.class);
                      binder.bind(AnnotationsTest.Names.class);
                      binder.bind(AnnotationsTest.Prices.class);
                    }))
        .hasStackTraceContaining("would get each other's results");
  }

  @Test
  void cdiWarnsOfAGuardThatHitsSkipAndOfAnUnusedGenerator() {
    App.Kind.CDI.start(Guarding.class, AnnotationsTest.ByTenant.class).close();

    assertThat(log.linesWith("Guarding runs inside the cache")).hasSize(1);
    assertThat(log.linesWith("ByTenant is not used")).hasSize(1);
  }

  @Test
  void anotherLibrarysInterceptorStopsCdi() {
    assertThatThrownBy(
            SeContainerInitializer.newInstance()
                    .addExtensions(new StockExtension())
                    .addBeanClasses(Stock.class)
                ::initialize)
        .hasStackTraceContaining(Stock.class.getName() + " handles JCache's annotations too");
  }

  @Test
  void springsOwnAnnotationWorksWithNoBoot() {
    assertThat(getClass().getResource("/org/springframework/boot/SpringApplication.class"))
        .isNull();
    try (Log springs = new Log("org.springframework");
        App app = App.Kind.SPRING.start(Springs.class)) {
      assertThat(springs.linesWith("may not be")).isEmpty();
      assertThat(app.get(Springs.class).next(1)).isEqualTo(app.get(Springs.class).next(1));
      assertThat(app.node().get().getCacheNames()).containsExactly("springs");
    }
  }

  @Test
  void springSharesTheCacheThatAResolverFactoryGives() {
    try (App app = App.Kind.SPRING.start(Resolved.class)) {
      assertThat(app.get(Resolved.class).next(1)).isEqualTo(app.get(Resolved.class).next(1));
      assertThat(App.defaultManager().getCache("resolveda")).hasSize(1);
      assertThat(log.linesWith("its cache has no version")).hasSize(1);
    }
  }

  @Test
  void springsAdapterAroundHerdlessStopsIt() {
    assertThatThrownBy(() -> App.Kind.SPRING.start(Springs.class, Adapter.class))
        .hasStackTraceContaining("Remove that bean");
  }

  @Test
  void theOrderOfSpringsAdviceIsNeverLostInSilence() {
    assertThatThrownBy(() -> App.Kind.SPRING.start(Ordered.class))
        .hasStackTraceContaining("on one class");
    try (var context = new AnnotationConfigApplicationContext(OrderedWithHerdless.class)) {
      assertThat(context.getBean(BeanFactoryCacheOperationSourceAdvisor.class).getOrder())
          .isEqualTo(5);
    }
  }

  /** The bean is taken for Herdless's only where there is no other provider. */
  private static App startSpringWith(CacheManager own) {
    AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    context.setClassLoader(
        new ClassLoader(StartUpTest.class.getClassLoader()) {
          @Override
          public Enumeration<URL> getResources(String name) throws IOException {
            return name.endsWith("CachingProvider")
                ? Collections.emptyEnumeration()
                : super.getResources(name);
          }
        });
    context.registerBean(CacheManager.class, () -> own);
    context.register(App.InSpring.class, Shop.class);
    context.refresh();
    return new App(context::getBean, () -> own, context::close);
  }

  @SuppressWarnings("unchecked") // A class literal has no type arguments.
  private static String versionOf(Cache<Object, Object> cache) {
    return (String) cache.getConfiguration(HerdlessConfiguration.class).getVersion().orElse("");
  }
}
