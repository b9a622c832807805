package com.example.shop;

import static org.awaitility.Awaitility.await;

import io.herdless.HerdlessCacheManager;
import io.herdless.launch.Ports;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.cache.CacheManager;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.util.ClassUtils;

/** Application contexts in this JVM, each with a node on a real socket. */
final class Instances implements AutoCloseable {
  /** Caffeine is on the tests' class path, so Herdless would otherwise leave the caches to it. */
  static final String ALL_CACHES = "--herdless.spring.caches=*";

  /** Boot 3 would set up each library that any test uses. Boot 4 has these in other jars. */
  static final String UNUSED =
      Stream.of(
              "data.redis.Redis",
              "data.redis.RedisReactive",
              "data.redis.RedisRepositories",
              "jdbc.DataSource",
              "r2dbc.R2dbc",
              "security.servlet.Security",
              "security.servlet.UserDetailsService")
          .map(name -> "org.springframework.boot.autoconfigure." + name + "AutoConfiguration")
          .collect(Collectors.joining(","));

  /** The application as it is with no starter. */
  static final String NO_STARTER =
      "--spring.autoconfigure.exclude=io.herdless.spring.HerdlessAutoConfiguration," + UNUSED;

  final List<ConfigurableApplicationContext> contexts = new ArrayList<>();

  static Instances fleet(int size, Class<?> application, String... arguments) {
    return fleet(size, () -> new SpringApplicationBuilder(application), arguments);
  }

  static Instances fleet(
      int size, Supplier<SpringApplicationBuilder> application, String... arguments) {
    Instances fleet = new Instances();
    List<String> urls = Ports.freeUrls(size);
    for (String self : urls) {
      // A busy machine must not look like a dead peer.
      Stream<String> ring =
          Stream.of(
              "--herdless.self=" + self,
              "--herdless.peers=" + String.join(",", urls),
              "--herdless.peer-timeout=30s");
      fleet.start(
          application.get(), Stream.concat(ring, Stream.of(arguments)).toArray(String[]::new));
    }
    // The first to start may have found the others down.
    await()
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                fleet.contexts.stream()
                    .flatMap(context -> node(context).peerStatistics().stream())
                    .noneMatch(peer -> peer.state().name().equals("DOWN")));
    return fleet;
  }

  ConfigurableApplicationContext start(Class<?> application, String... arguments) {
    return start(new SpringApplicationBuilder(application), arguments);
  }

  ConfigurableApplicationContext start(SpringApplicationBuilder application, String... arguments) {
    ConfigurableApplicationContext context =
        application
            .properties("spring.main.banner-mode=off", "spring.autoconfigure.exclude=" + UNUSED)
            .registerShutdownHook(false)
            .run(arguments);
    contexts.add(context);
    return context;
  }

  <T> T bean(int instance, Class<T> type) {
    return contexts.get(instance).getBean(type);
  }

  static HerdlessCacheManager node(ConfigurableApplicationContext context) {
    return context.getBean(HerdlessCacheManager.class);
  }

  /** An application whose class path lacks Caffeine's JCache provider, and some packages. */
  static SpringApplicationBuilder hiding(Class<?> application, String... packages) {
    ClassLoader hiding =
        new ClassLoader(Instances.class.getClassLoader()) {
          @Override
          protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (Stream.of(packages).anyMatch(name::startsWith)) {
              throw new ClassNotFoundException(name);
            }
            return super.loadClass(name, resolve);
          }

          @Override
          public Enumeration<URL> getResources(String name) throws IOException {
            return Collections.enumeration(
                Collections.list(super.getResources(name)).stream()
                    .filter(url -> !url.toString().contains("/jcache-"))
                    .toList());
          }
        };
    return new SpringApplicationBuilder(new DefaultResourceLoader(hiding), application);
  }

  /** Adds a {@code JCacheManagerCustomizer}, which Boot 3 and Boot 4 keep in different packages. */
  static SpringApplicationBuilder customized(
      SpringApplicationBuilder application, Consumer<CacheManager> customize) {
    String boot3 = "org.springframework.boot.autoconfigure.cache.JCacheManagerCustomizer";
    String boot4 = "org.springframework.boot.cache.autoconfigure.JCacheManagerCustomizer";
    Class<?> type =
        ClassUtils.resolveClassName(ClassUtils.isPresent(boot3, null) ? boot3 : boot4, null);
    Object customizer =
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (self, method, arguments) -> {
              if (!method.getName().equals("customize")) {
                return method.invoke(type, arguments);
              }
              customize.accept((CacheManager) arguments[0]);
              return null;
            });
    return application.initializers(
        starting -> starting.getBeanFactory().registerSingleton("customizer", customizer));
  }

  /** An application with no other provider at all. */
  static SpringApplicationBuilder alone(Class<?> application) {
    return hiding(application, "com.github.benmanes.");
  }

  @Override
  public void close() {
    contexts.forEach(ConfigurableApplicationContext::close);
  }
}
