package com.example.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.example.store.AnnotationsTest.Resolvers;
import com.example.store.AnnotationsTest.TenantKey;
import com.google.inject.Binder;
import com.google.inject.Guice;
import com.google.inject.Inject;
import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.PrivateBinder;
import com.google.inject.Provider;
import com.google.inject.Scope;
import com.google.inject.Singleton;
import io.herdless.guice.HerdlessModule;
import java.lang.annotation.Annotation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheKeyInvocationContext;
import javax.cache.annotation.CacheMethodDetails;
import javax.cache.annotation.CacheResolver;
import javax.cache.annotation.CacheResolverFactory;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.GeneratedCacheKey;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Guice's child injectors, private modules and scopes must not mix tenants up. */
@ExtendWith(FixedVersion.class)
class GuiceTest {
  private static final AtomicInteger RUNS = new AtomicInteger();
  private static final AtomicInteger RESOLVERS = new AtomicInteger();

  /** Null outside a request. */
  private static String tenant;

  private static final CacheKeyGenerator BY_TENANT = call -> new TenantKey(tenant, List.of());

  @AutoClose private final Log log = new Log();
  @AutoClose private final HerdlessModule herdless = new HerdlessModule();

  interface Greeter {
    String greet();
  }

  @Singleton
  public static class Greetings implements Greeter {
    @Override
    @CacheResult
    public String greet() {
      return tenant + RUNS.incrementAndGet();
    }
  }

  public static class Named implements Greeter {
    @Override
    @CacheResult(cacheKeyGenerator = HoldsCustomer.class)
    public String greet() {
      return tenant + RUNS.incrementAndGet();
    }
  }

  public static class Customer {
    final String name = tenant;
  }

  public static class HoldsCustomer implements CacheKeyGenerator {
    @Inject Customer customer;

    @Override
    public GeneratedCacheKey generateCacheKey(
        CacheKeyInvocationContext<? extends Annotation> call) {
      return new TenantKey(customer.name, List.of());
    }
  }

  public static class CountedResolvers extends Resolvers {
    @Inject Provider<Customer> customer;

    @Override
    public CacheResolver getCacheResolver(CacheMethodDetails<? extends Annotation> method) {
      RESOLVERS.incrementAndGet();
      return super.getCacheResolver(method);
    }
  }

  /** Its resolver is for the tenant that it was made for. */
  public static class OneTenantsResolvers extends Resolvers {
    private final String owner = tenant;

    @Override
    public CacheResolver getCacheResolver(CacheMethodDetails<? extends Annotation> method) {
      return resolver("cache of " + owner);
    }
  }

  /** As a request's scope does, it refuses to be used outside one. */
  private static final class PerTenant implements Scope {
    @Override
    public <T> Provider<T> scope(Key<T> key, Provider<T> unscoped) {
      Map<String, T> made = new HashMap<>();
      return () -> made.computeIfAbsent(Objects.requireNonNull(tenant), first -> unscoped.get());
    }
  }

  @BeforeEach
  void reset() {
    RUNS.set(0);
    RESOLVERS.set(0);
    tenant = null;
  }

  @Test
  void aClassThatCannotSeeAChildsGeneratorIsRefusedUntilTheChildBindsIt() {
    Injector child = Guice.createInjector(herdless).createChildInjector(GuiceTest::linkOnly);

    assertThatThrownBy(() -> child.getInstance(Greeter.class))
        .hasStackTraceContaining("binds a CacheKeyGenerator")
        .hasStackTraceContaining("Add bind(Greetings.class)");

    assertTenantsApart(
        Guice.createInjector(herdless)
                .createChildInjector(GuiceTest::linkOnly, binder -> binder.bind(Greetings.class))
                .getInstance(Greeter.class)
            ::greet);
  }

  @Test
  void aPrivateModulesResolverFactoryThatWouldBeLostStopsStartUp() {
    assertThatThrownBy(
            () ->
                Guice.createInjector(
                    herdless,
                    binder -> {
                      PrivateBinder own = binder.newPrivateBinder();
                      own.bind(CacheResolverFactory.class).to(Resolvers.class);
                      own.bind(Greeter.class).to(Greetings.class);
                      own.expose(Greeter.class);
                    }))
        .hasStackTraceContaining("binds a CacheResolverFactory");
  }

  @Test
  void aSingletonThatALaterChildLinksToIsRefusedToo() {
    Injector root = Guice.createInjector(herdless);
    assertThat(root.getInstance(Greetings.class).greet()).isEqualTo("null1");

    Injector child = root.createChildInjector(GuiceTest::linkOnly);

    assertThatThrownBy(child.getInstance(Greeter.class)::greet)
        .hasMessageContaining("binds a CacheKeyGenerator");
    assertThat(child.getInstance(CacheKeyGenerator.class)).isSameAs(BY_TENANT);
  }

  @Test
  void aChildsGeneratorLeavesAloneAClassThatTheRootBindsOrThatNamesItsOwn() {
    Injector child =
        Guice.createInjector(herdless, binder -> binder.bind(Greetings.class))
            .createChildInjector(GuiceTest::linkOnly);
    Greeter greeter = child.getInstance(Greeter.class);

    assertThat(greeter.greet()).isEqualTo(greeter.greet());
    assertThat(child.getInstance(Named.class).greet()).isEqualTo("null2");
  }

  @Test
  void aGeneratorWithARequestsScopeIsEachCallersOwn() {
    assertTenantsApart(
        Guice.createInjector(
                    herdless,
                    binder ->
                        binder
                            .bind(CacheKeyGenerator.class)
                            .to(HoldsCustomer.class)
                            .in(new PerTenant()))
                .getInstance(Greetings.class)
            ::greet);
  }

  @Test
  void soIsOneThatIsInjectedWithSuchAnObject() {
    assertTenantsApart(
        Guice.createInjector(herdless, binder -> binder.bind(Customer.class).in(new PerTenant()))
                .getInstance(Named.class)
            ::greet);
  }

  @Test
  void soIsSuchAResolverFactory() {
    assertTenantsApart(
        Guice.createInjector(
                    herdless,
                    binder -> {
                      binder.bind(Greetings.class);
                      binder
                          .bind(CacheResolverFactory.class)
                          .to(OneTenantsResolvers.class)
                          .in(new PerTenant());
                    })
                .getInstance(Greetings.class)
            ::greet);
  }

  @Test
  void anyOtherFactoryIsAskedOnceForAMethod() {
    Greeter greeter =
        Guice.createInjector(
                herdless,
                binder -> {
                  binder.bind(Customer.class).in(new PerTenant());
                  binder.bind(CacheResolverFactory.class).to(CountedResolvers.class);
                })
            .getInstance(Greetings.class);

    assertThat(greeter.greet()).isEqualTo(greeter.greet());
    assertThat(RESOLVERS).hasValue(1);
  }

  @Test
  void aModuleThatIsInstalledAgainInterceptsNothingTwice() {
    HerdlessModule again = new HerdlessModule();
    Injector child =
        Guice.createInjector(herdless, new HerdlessModule())
            .createChildInjector(
                again,
                binder -> {
                  binder.bind(CacheResolverFactory.class).to(CountedResolvers.class);
                  binder.bind(Greetings.class);
                });
    Greeter greeter = child.getInstance(Greetings.class);

    assertThat(greeter.greet()).isEqualTo(greeter.greet());
    assertThat(RESOLVERS).hasValue(1);
    assertThat(log.linesWith("not in the root injector")).isEmpty();

    var node = App.defaultManager();
    again.close();
    assertThat(node.isClosed()).isTrue();
  }

  @Test
  void aModuleThatOnlyAChildHasWarnsOfWhatItCannotReach() {
    var unused = Guice.createInjector().createChildInjector(herdless);

    assertThat(log.linesWith("not in the root injector")).hasSize(1);
  }

  private static void linkOnly(Binder binder) {
    binder.bind(CacheKeyGenerator.class).toInstance(BY_TENANT);
    binder.bind(Greeter.class).to(Greetings.class);
  }

  private static void assertTenantsApart(Supplier<String> greeting) {
    assertThat(
            List.of("a", "b", "a").stream()
                .map(
                    name -> {
                      tenant = name;
                      return greeting.get();
                    }))
        .containsExactly("a1", "b2", "a1");
  }
}
