package com.example.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.annotation.Annotation;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.net.http.HttpTimeoutException;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLTransactionRollbackException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.annotation.CacheDefaults;
import javax.cache.annotation.CacheInvocationContext;
import javax.cache.annotation.CacheInvocationParameter;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CacheKeyGenerator;
import javax.cache.annotation.CacheKeyInvocationContext;
import javax.cache.annotation.CacheMethodDetails;
import javax.cache.annotation.CachePut;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheRemoveAll;
import javax.cache.annotation.CacheResolver;
import javax.cache.annotation.CacheResolverFactory;
import javax.cache.annotation.CacheResult;
import javax.cache.annotation.CacheValue;
import javax.cache.annotation.GeneratedCacheKey;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** JSR-107's annotations as its text describes them, in the containers that use Herdless's core. */
@ParameterizedClass
@EnumSource(names = {"CDI", "GUICE"})
class AnnotationsTest {
  private static final AtomicInteger RUNS = new AtomicInteger();
  private static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "a");

  @AutoClose
  private static final CacheManager MUTABLE = new CaffeineCachingProvider().getCacheManager();

  private static App app;

  @Parameter App.Kind kind;

  record TenantKey(String tenant, List<Object> arguments) implements GeneratedCacheKey {}

  public static class ByTenant implements CacheKeyGenerator {
    @Override
    public GeneratedCacheKey generateCacheKey(
        CacheKeyInvocationContext<? extends Annotation> call) {
      return new TenantKey(
          TENANT.get(),
          Stream.of(call.getKeyParameters()).map(CacheInvocationParameter::getValue).toList());
    }
  }

  /** Gives each tenant a cache of its own, from Caffeine if its name says so. */
  public static class Resolvers implements CacheResolverFactory {
    @Override
    public CacheResolver getCacheResolver(CacheMethodDetails<? extends Annotation> method) {
      return resolver(method.getCacheName());
    }

    @Override
    public CacheResolver getExceptionCacheResolver(CacheMethodDetails<CacheResult> method) {
      return resolver(method.getCacheAnnotation().exceptionCacheName());
    }

    static CacheResolver resolver(String name) {
      return new CacheResolver() {
        @Override
        public <K, V> Cache<K, V> resolveCache(CacheInvocationContext<? extends Annotation> call) {
          CacheManager manager = name.startsWith("mutable") ? MUTABLE : App.defaultManager();
          Cache<K, V> cache = manager.getCache(name + TENANT.get());
          return cache != null
              ? cache
              : manager.createCache(
                  name + TENANT.get(),
                  new MutableConfiguration<K, V>().setStoreByValue(manager != MUTABLE));
        }
      };
    }
  }

  public static class Keys {
    @CacheResult
    public int all(String first, int[] second) {
      return RUNS.incrementAndGet();
    }

    @CacheResult(cacheName = "shapes")
    public int one(Object argument) {
      return RUNS.incrementAndGet();
    }

    @CacheResult(cacheName = "shapes")
    public int two(Object first, Object second) {
      return RUNS.incrementAndGet();
    }

    @CacheResult(cacheKeyGenerator = ByTenant.class)
    public String generated(@CacheKey int id, Thread noise) {
      return TENANT.get() + RUNS.incrementAndGet();
    }

    @CacheResult(cacheName = "resolved", cacheResolverFactory = Resolvers.class)
    public String resolved(int id) {
      return TENANT.get() + RUNS.incrementAndGet();
    }

    @CacheRemove(cacheName = "resolved", cacheResolverFactory = Resolvers.class)
    public void forget(int id) {
      RUNS.incrementAndGet();
    }
  }

  public static class Typed {
    @CacheResult(cacheName = "typed", exceptionCacheName = "typed failures")
    public int one(Object argument) {
      if (argument.equals("none")) {
        throw new IllegalArgumentException("run " + RUNS.incrementAndGet());
      }
      return RUNS.incrementAndGet();
    }

    @CacheResult(cacheName = "typed")
    public int two(long[] first, Shop.Item second) {
      return RUNS.incrementAndGet();
    }
  }

  @CacheResult(cacheName = "whole class")
  public static class WholeClass {
    public int get(int id) {
      return RUNS.incrementAndGet();
    }

    public void touch(int id) {
      RUNS.incrementAndGet();
    }
  }

  public abstract static class Dao<T> {
    @CacheResult
    public T find(int id) {
      return load();
    }

    abstract T load();
  }

  public static class Names extends Dao<String> {
    @Override
    String load() {
      return "name";
    }
  }

  public static class Prices extends Dao<Integer> {
    @Override
    Integer load() {
      return 5;
    }
  }

  public static class WholeHeir extends WholeClass {}

  @CacheDefaults(cacheKeyGenerator = ByTenant.class)
  static class Hidden {
    @CacheResult
    public String shown(int id) {
      return TENANT.get() + RUNS.incrementAndGet();
    }
  }

  @CacheDefaults(cacheName = "visible")
  public static class Visible extends Hidden {}

  public static class Heir extends Visible {
    @CacheResult
    public int added(int id) {
      return id;
    }
  }

  public static class Consuming {
    @CacheResult(exceptionCacheName = "rows")
    public String names(List<Integer> ids) {
      while (!ids.isEmpty()) {
        if (ids.remove(0) == 9) {
          throw new IllegalArgumentException("no row 9");
        }
      }
      return "all there";
    }
  }

  @SuppressWarnings("serial")
  static class WithResponse extends Shop.Missing {
    final transient int status;

    WithResponse(int status) {
      super("not found", null);
      this.status = status;
    }
  }

  @CacheDefaults(cacheName = "mutable", cacheResolverFactory = Resolvers.class)
  public static class Notes {
    @CacheResult(exceptionCacheName = "mutable failures")
    public String read(int id) {
      RUNS.incrementAndGet();
      if (id < 0) {
        throw new IllegalArgumentException();
      }
      return "loaded";
    }

    @CacheResult(skipGet = true)
    public String refresh(int id) {
      return "refreshed";
    }

    @CachePut(cacheFor = IllegalStateException.class)
    public void write(@CacheValue String text, int id) {
      if (text.startsWith("failed")) {
        throw text.endsWith("anyway") ? new IllegalStateException() : new ArithmeticException();
      }
    }

    @CacheRemove
    public void drop(int id) {}

    @CacheRemoveAll(afterInvocation = false)
    public void dropAll() {
      throw new IllegalStateException();
    }
  }

  @BeforeParameterizedClassInvocation
  static void start(App.Kind kind) {
    app =
        kind.start(
            Shop.class,
            Keys.class,
            Typed.class,
            WholeClass.class,
            Names.class,
            Prices.class,
            Notes.class,
            WholeHeir.class,
            Heir.class,
            Consuming.class);
  }

  @AfterParameterizedClassInvocation
  static void stop() {
    app.close();
    List.of("mutablea", "mutable failuresa").forEach(MUTABLE::destroyCache);
  }

  @BeforeEach
  void reset() {
    RUNS.set(0);
    TENANT.remove();
  }

  @Test
  void cachesExistFromStartUpUnderTheirDefaultNames() {
    assertThat(app.node().get().getCacheNames())
        .contains(
            "items", "missing", "whole class", Keys.class.getName() + ".all(java.lang.String,[I)");
  }

  @Test
  void theKeyIsAllTheArgumentsByTheirContent() {
    Keys keys = app.get(Keys.class);

    assertThat(
            List.of(
                keys.all("a", new int[] {1}),
                keys.all("a", new int[] {1}),
                keys.all("a", new int[] {2}),
                keys.all(null, null),
                keys.all(null, null)))
        .containsExactly(1, 1, 2, 3, 3);
  }

  @Test
  void oneArgumentIsNeverTheKeyOfSeveral() {
    Keys keys = app.get(Keys.class);

    assertThat(
            List.of(
                keys.two("a", "b"),
                keys.one(new Object[] {"a", "b"}),
                keys.one(List.of("a", "b")),
                keys.one(null),
                keys.one(new Object[] {null})))
        .doesNotHaveDuplicates();
  }

  @Test
  void aCacheMayBeDeclaredToHaveGeneratedKeys() {
    for (String name : List.of("typed", "typed failures")) {
      app.node()
          .get()
          .createCache(
              name,
              new MutableConfiguration<GeneratedCacheKey, Object>()
                  .setTypes(GeneratedCacheKey.class, Object.class));
    }
    Typed typed = app.get(Typed.class);

    assertThat(
            List.of(
                typed.one("a"),
                typed.one("a"),
                typed.one(new Shop.Item("a")),
                typed.one(new Shop.Item("a")),
                typed.two(new long[] {1}, null),
                typed.two(new long[] {1}, null),
                typed.two(new long[] {2}, null)))
        .containsExactly(1, 1, 2, 2, 3, 3, 4);
    for (int call = 0; call < 2; call++) {
      assertThatThrownBy(() -> typed.one("none")).hasMessage("run 5");
    }
  }

  @Test
  void aGeneratorAndAResolverKeepTenantsApart() {
    Keys keys = app.get(Keys.class);
    List<String> results = new ArrayList<>();
    for (String tenant : List.of("a", "b", "a")) {
      TENANT.set(tenant);
      results.add(keys.generated(1, new Thread()));
      results.add(keys.resolved(1));
    }

    assertThat(results).containsExactly("a1", "a2", "b3", "b4", "a1", "a2");
  }

  @Test
  void aChangeOfAResolversHerdlessCacheIsRefusedBeforeTheMethodRuns() {
    assertThatThrownBy(() -> app.get(Keys.class).forget(1)).hasMessageContaining("refuses remove");
    assertThat(RUNS).hasValue(0);
  }

  @Test
  void anAnnotationOnAClassAppliesToEachMethodWithAResult() {
    WholeClass bean = app.get(WholeHeir.class);

    assertThat(bean.get(1)).isEqualTo(bean.get(1));
    bean.touch(1);
    assertThat(RUNS).hasValue(2);
  }

  @Test
  void aSubclassHasItsSuperclassesMethodsAndDefaults() {
    Heir bean = app.get(Heir.class);

    assertThat(bean.shown(1)).isEqualTo(bean.shown(1));
    TENANT.set("b");
    assertThat(bean.shown(1)).isEqualTo("b2");
    assertThat(bean.added(2)).isEqualTo(2);
    assertThat(app.node().get().getCache("visible")).hasSize(3);
  }

  @Test
  void anExceptionIsNotCachedUnderAKeyThatTheMethodHasChanged() {
    Consuming bean = app.get(Consuming.class);

    assertThatThrownBy(() -> bean.names(new ArrayList<>(List.of(9, 1)))).hasMessage("no row 9");
    assertThat(bean.names(new ArrayList<>(List.of(1)))).isEqualTo("all there");
  }

  @Test
  void twoClassesThatInheritAMethodHaveTwoCaches() {
    assertThat(app.get(Names.class).find(1)).isEqualTo("name");
    assertThat(app.get(Prices.class).find(1)).isEqualTo(5);
  }

  @Test
  void neitherNullNorAFailureIsCached() throws Exception {
    Shop shop = app.get(Shop.class);
    IOException failure = new IOException();

    assertThat(shop.item("late", () -> null)).isNull();
    assertThatThrownBy(
            () ->
                shop.item(
                    "late",
                    () -> {
                      throw failure;
                    }))
        .isSameAs(failure);
    assertThat(shop.item("late", () -> "there")).isEqualTo("there");
  }

  @Test
  void aFuturesValueIsCachedAndItsMethodRunsOnTheCallersThread() {
    Shop shop = app.get(Shop.class);
    TENANT.set("b");

    assertThat(
            shop.later("future", () -> CompletableFuture.completedFuture(TENANT.get()))
                .toCompletableFuture()
                .join())
        .isEqualTo("b");
    assertThat(
            shop.later("future", () -> CompletableFuture.completedFuture("again"))
                .toCompletableFuture()
                .join())
        .isEqualTo("b");
  }

  @Test
  void aMethodThatCallsAnotherWithItsOwnKeyJustRunsIt() throws Exception {
    Shop shop = app.get(Shop.class);

    assertThat(shop.item("nested", () -> shop.item("nested", () -> "inner") + " in outer"))
        .isEqualTo("inner in outer");
  }

  @Test
  void onlyTheListedExceptionsAreCached() throws Exception {
    Shop shop = app.get(Shop.class);
    for (Exception passing :
        List.of(
            new IOException(),
            new Shop.Hidden(),
            new WithResponse(404),
            new Shop.Missing("gone", new InterruptedIOException()),
            new Shop.Missing("gone", new HttpTimeoutException("slow")),
            new Shop.Missing("gone", new ExecutionException(new TimeoutException())),
            new Shop.Missing("gone", new ConnectException()),
            new Shop.Missing("gone", new UnknownHostException()),
            new Shop.Missing("gone", new SQLTransactionRollbackException()),
            new Shop.Missing("gone", new SQLNonTransientConnectionException()),
            new Shop.Missing("gone", new SQLException("cancelled", "57014")),
            new Shop.Missing("gone", new InterruptedException()))) {
      assertThatThrownBy(
              () ->
                  shop.find(
                      "key",
                      () -> {
                        throw passing;
                      }))
          .isSameAs(passing);
    }
    assertThatThrownBy(
            () ->
                shop.find(
                    "key",
                    () -> {
                      throw new Shop.Missing(
                          "no such key", new SQLDataException("no row", "22000"));
                    }))
        .hasMessage("no such key");

    assertThatThrownBy(() -> shop.find("key", () -> "there"))
        .isExactlyInstanceOf(Shop.Missing.class)
        .hasMessage("no such key");
    assertThat(shop.find("other", () -> "there")).isEqualTo("there");
  }

  @Test
  void anotherProvidersCacheIsReadAndChanged() {
    Notes notes = app.get(Notes.class);

    assertThat(notes.read(1) + notes.read(1) + RUNS).isEqualTo("loadedloaded1");
    notes.write("written", 1);
    assertThatThrownBy(() -> notes.write("failed", 1)).isInstanceOf(ArithmeticException.class);
    assertThat(notes.read(1)).isEqualTo("written");
    assertThatThrownBy(() -> notes.write("failed anyway", 1))
        .isInstanceOf(IllegalStateException.class);
    assertThat(notes.read(1)).isEqualTo("failed anyway");
    notes.drop(1);
    assertThat(notes.read(1)).isEqualTo("loaded");
    assertThat(notes.refresh(1) + notes.read(1)).isEqualTo("refreshedrefreshed");
    assertThatThrownBy(notes::dropAll).isInstanceOf(IllegalStateException.class);
    assertThat(notes.read(1)).isEqualTo("loaded");
  }

  @Test
  void soIsItsCacheOfExceptions() {
    for (int call = 0; call < 2; call++) {
      assertThatThrownBy(() -> app.get(Notes.class).read(-1))
          .isInstanceOf(IllegalArgumentException.class);
    }
    assertThat(RUNS).hasValue(1);
  }
}
