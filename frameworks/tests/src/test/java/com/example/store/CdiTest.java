package com.example.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.cdi.HerdlessExtension;
import io.herdless.launch.Processes;
import jakarta.annotation.Priority;
import jakarta.decorator.Decorator;
import jakarta.decorator.Delegate;
import jakarta.enterprise.context.RequestScoped;
import jakarta.enterprise.context.control.RequestContextController;
import jakarta.enterprise.inject.Produces;
import jakarta.enterprise.inject.se.SeContainer;
import jakarta.enterprise.inject.se.SeContainerInitializer;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InterceptorBinding;
import jakarta.interceptor.InvocationContext;
import java.io.File;
import java.io.IOException;
import java.lang.annotation.Annotation;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.cache.annotation.CacheMethodDetails;
import javax.cache.annotation.CacheResolver;
import javax.cache.annotation.CacheResolverFactory;
import javax.cache.annotation.CacheResult;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** What only CDI has, and what its containers do differently. */
@ExtendWith(FixedVersion.class)
class CdiTest {
  /** Bob gets Ann's result from exactly those methods that are cached for all users. */
  private static final String WHAT_BOB_GETS =
      "{default=ann, generic=ann, helped=ann, inherited=ann, overridden=bob, replaced=bob,"
          + " specialized=bob, subclassed=ann}";

  private static String tenant;

  @InterceptorBinding
  @Retention(RetentionPolicy.RUNTIME)
  public @interface Guarded {}

  @Guarded
  @InterceptorBinding
  @Retention(RetentionPolicy.RUNTIME)
  public @interface Secret {}

  @Guarded
  @Interceptor
  public static class ListedGuard {
    @AroundInvoke
    Object call(InvocationContext call) throws Exception {
      return call.proceed();
    }
  }

  @Guarded
  @Interceptor
  @Priority(Interceptor.Priority.APPLICATION)
  public static class RankedGuard {
    @AroundInvoke
    Object call(InvocationContext call) throws Exception {
      return call.proceed();
    }
  }

  public interface Salaries {
    int of(int id);
  }

  @Decorator
  public static class Rounding implements Salaries {
    @Inject @Delegate Salaries salaries;

    @Override
    public int of(int id) {
      return salaries.of(id);
    }
  }

  public static class Payroll implements Salaries {
    @Override
    @Secret
    @CacheResult
    public int of(int id) {
      return id;
    }
  }

  public static class Menu {
    @Guarded
    public void change() {}

    @CacheResult
    public String read() {
      return tenant;
    }
  }

  public static class Tenants {
    @Produces
    @RequestScoped
    CacheResolverFactory caches() {
      String owner = tenant;
      return new AnnotationsTest.Resolvers() {
        @Override
        public CacheResolver getCacheResolver(CacheMethodDetails<? extends Annotation> method) {
          return resolver("cache of " + owner);
        }
      };
    }
  }

  @Test
  void weldCachesTheMethodsThatAClassHasWithTheGeneratorsThatItWouldInject() {
    try (Log log = new Log()) {
      assertThat(CdiShapes.whatBobGetsAfterAnn(weld())).hasToString(WHAT_BOB_GETS);
      assertThat(log.linesWith("WithHelper.helper is private, static or final")).hasSize(1);
    }
  }

  @Test
  void soDoesOpenWebBeansApartFromDefaultMethods() throws IOException {
    String classPath =
        Stream.of(Processes.classPathOf(Shop.class).split(File.pathSeparator, -1))
            .filter(
                entry ->
                    entry.matches(
                        ".*(classes|[/\\\\](herdless|cache-api|protobuf|jakarta\\.)[^/\\\\]*\\.jar)"))
            .collect(Collectors.joining(File.pathSeparator));

    assertThat(
            Processes.run(
                Processes.shortLivedJava(
                    List.of(
                        "-cp",
                        "target/openwebbeans/*" + File.pathSeparator + classPath,
                        CdiShapes.class.getName())),
                Duration.ofMinutes(2)))
        .contains(
            WHAT_BOB_GETS.replace("default=ann", "default=bob"),
            "Accounts.byDefault is not cached");
  }

  @Test
  void startUpWarnsOfWhatAnArchiveEnablesInsideACache() {
    try (Log log = new Log()) {
      weld()
          .addBeanClasses(
              ListedGuard.class, RankedGuard.class, Rounding.class, Payroll.class, Menu.class)
          .enableInterceptors(ListedGuard.class)
          .enableDecorators(Rounding.class)
          .initialize()
          .close();

      assertThat(log.linesWith("runs inside the cache"))
          .hasSize(2)
          .allMatch(line -> line.contains("Payroll"))
          .anyMatch(line -> line.contains("ListedGuard") && line.contains("@Priority"))
          .anyMatch(line -> line.contains("Rounding"));
    }
  }

  @Test
  void aResolverFactoryWithARequestsScopeIsEachCallersOwn() {
    try (SeContainer cdi = weld().addBeanClasses(Menu.class, Tenants.class).initialize()) {
      RequestContextController request = cdi.select(RequestContextController.class).get();
      List<String> menus = new ArrayList<>();
      for (String name : List.of("a", "b")) {
        tenant = name;
        request.activate();
        menus.add(cdi.select(Menu.class).get().read());
        request.deactivate();
      }

      assertThat(menus).containsExactly("a", "b");
    }
  }

  private static SeContainerInitializer weld() {
    return SeContainerInitializer.newInstance()
        .disableDiscovery()
        .addExtensions(new HerdlessExtension());
  }
}
