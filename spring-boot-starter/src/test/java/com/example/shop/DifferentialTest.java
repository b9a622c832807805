package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.retry.annotation.EnableRetry;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.EnableTransactionManagement;

/**
 * Runs one application on Spring's own cache and on two Herdless instances. Each {@link Scenario}
 * is played on each {@link Cell}, and all results and exceptions must agree but for a {@link
 * Difference}.
 */
class DifferentialTest {
  private static final AtomicInteger NEXT_ID = new AtomicInteger();

  private static final Map<Class<?>, Pair> STARTED = new HashMap<>();

  private static Class<?> generated;

  private record Pair(Instances spring, Instances herdless) {}

  @Aspect
  static class Audit {
    @Before("execution(@Deprecated * com.example.shop.Generated.*(..)) && args(id)")
    public void audit(String id) {
      Objects.requireNonNull(id);
    }
  }

  @EnableAutoConfiguration
  @EnableTransactionManagement(order = 0, proxyTargetClass = true)
  @EnableRetry(order = 1)
  @EnableMethodSecurity
  @EnableAsync
  static class Application {
    @Bean
    Coroutines coroutines(Origin origin) {
      return new Coroutines(origin::readSneakily);
    }

    @Bean
    PlatformTransactionManager transactions(Origin origin) {
      return new DataSourceTransactionManager(origin.database);
    }

    @Bean
    KeyGenerator withTenant() {
      return (target, method, arguments) -> Origin.tenant() + arguments[0];
    }

    @Bean
    CacheResolver byTenant(CacheManager manager) {
      return call -> List.of(manager.getCache(Origin.tenant()));
    }

    @Bean
    Difference.Methods methods() {
      return new Difference.Methods();
    }

    @Bean
    Audit audit() {
      return new Audit();
    }
  }

  @EnableCaching(order = Ordered.HIGHEST_PRECEDENCE + 10)
  static class CacheOutside {}

  @EnableCaching
  static class CacheInside {}

  @BeforeAll
  static void generate(@TempDir Path folder) throws Exception {
    Path source = Files.writeString(folder.resolve("Generated.java"), Cell.sourceOfAll());
    String classPath = System.getProperty("java.class.path");
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-cp",
                    classPath,
                    "-d",
                    "" + folder,
                    "" + source))
        .isZero();
    generated =
        new URLClassLoader(new URL[] {folder.toUri().toURL()}, Origin.class.getClassLoader())
            .loadClass(Cell.CLASS_NAME);
  }

  @AfterAll
  static void stop() {
    STARTED
        .values()
        .forEach(pair -> Stream.of(pair.spring, pair.herdless).forEach(Instances::close));
  }

  @ParameterizedTest
  @ValueSource(classes = {CacheOutside.class, CacheInside.class})
  void everyResultAndExceptionAgrees(Class<?> order) throws Exception {
    Pair pair = pairFor(order);
    List<Callable<String>> comparisons = new ArrayList<>();
    for (Cell cell : Cell.all()) {
      // With no other advice there is no order.
      if (order == CacheInside.class || cell.advice() != Cell.Advice.NONE) {
        for (Scenario scenario : Scenario.values()) {
          comparisons.add(() -> compare(pair.spring, pair.herdless, cell, scenario));
        }
      }
    }
    List<String> disagreements = new ArrayList<>();
    ExecutorService threads = Executors.newFixedThreadPool(4);
    try {
      for (Future<String> comparison : threads.invokeAll(comparisons)) {
        disagreements.add(comparison.get());
      }
    } finally {
      threads.shutdownNow();
    }
    disagreements.removeIf(Objects::isNull);

    assertThat(comparisons).hasSizeGreaterThan(1000);
    assertThat(disagreements).isEmpty();
    assertThat(Instances.node(pair.herdless.contexts.get(1)).getCacheNames()).hasSize(6);
  }

  @ParameterizedTest
  @EnumSource
  void eachMeantDifferenceIsAsTheTableSays(Difference difference) throws Exception {
    Pair pair = pairFor(CacheInside.class);

    assertThat(difference.probe.observe(pair.spring.contexts, nextId()))
        .isEqualTo(difference.onSpring);
    assertThat(difference.probe.observe(pair.herdless.contexts, nextId()))
        .isEqualTo(difference.onHerdless);
  }

  @Test
  void theManualHasTheSameTable() throws IOException {
    String section =
        Files.readString(Manual.page("spring-boot.md"))
            .split("## What differs from Spring's own cache", -1)[1]
            .split("\n## ", -1)[0];

    assertThat(
            section
                .lines()
                .filter(line -> line.startsWith("| "))
                .skip(2)
                .map(row -> row.split("\\|", -1)[1].strip()))
        .containsExactlyElementsOf(Stream.of(Difference.values()).map(it -> it.when).toList());
  }

  private static Pair pairFor(Class<?> order) {
    return STARTED.computeIfAbsent(
        order,
        first -> {
          String simple = "--spring.cache.type=simple";
          Instances spring = new Instances();
          spring.start(application(order, new Origin()), simple, Instances.NO_STARTER);
          Origin shared = new Origin();
          return new Pair(
              spring,
              Instances.fleet(
                  2,
                  () -> application(order, shared),
                  simple,
                  "--herdless.cache.hurried.load-timeout=100ms",
                  "--herdless.spring.caches=a,b,hurried,north,south,no one"));
        });
  }

  private static String compare(
      Instances spring, Instances herdless, Cell cell, Scenario scenario) {
    String disagreement =
        Difference.leavesOut(cell, scenario) ? null : play(spring, herdless, cell, scenario);
    // On a busy machine a lease may still be on its way back when the next call comes. That call is
    // then a waiter, and loses its thread as is meant. A fault would lose it a second time too.
    return disagreement != null && disagreement.matches("(?s).*Herdless.*(no one|NotFound).*")
        ? play(spring, herdless, cell, scenario)
        : disagreement;
  }

  private static String play(Instances spring, Instances herdless, Cell cell, Scenario scenario) {
    List<String> actual = new Visit(herdless.contexts, cell, nextId(), any -> false).play(scenario);
    Cell like = Difference.standInFor(cell);
    // After a rollback Herdless must lose what saw the write, and may lose all else.
    List<String> expected = new Visit(spring.contexts, like, nextId(), any -> true).play(scenario);
    boolean agrees =
        actual.equals(expected)
            || actual.equals(
                new Visit(spring.contexts, like, nextId(), it -> ("" + it).contains("1 rows"))
                    .play(scenario));
    return agrees
        ? null
        : "%s %s%n  Spring   %s%n  Herdless %s"
            .formatted(cell.methodName(), scenario, expected, actual);
  }

  private static String nextId() {
    return "#" + NEXT_ID.incrementAndGet() + ".";
  }

  private static SpringApplicationBuilder application(Class<?> order, Origin origin) {
    Constructor<?> constructor = generated.getConstructors()[0];
    return new SpringApplicationBuilder(
            new DefaultResourceLoader(generated.getClassLoader()), Application.class, order)
        .initializers(
            (GenericApplicationContext context) -> {
              context.getBeanFactory().registerSingleton("origin", origin);
              register(context, "inner", generated, constructor, origin, null);
              register(context, "outer", generated, constructor, origin, "inner");
            });
  }

  private static <T> void register(
      GenericApplicationContext context,
      String name,
      Class<T> type,
      Constructor<?> constructor,
      Origin origin,
      String inner) {
    context.registerBean(
        name,
        type,
        () ->
            type.cast(
                BeanUtils.instantiateClass(
                    constructor, origin, inner == null ? null : context.getBean(inner))));
  }
}
