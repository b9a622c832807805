package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.herdless.HerdlessCache;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.annotation.CacheResult;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.context.annotation.Bean;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Three instances, 16 threads on each, the same 50 keys, and a method that takes 20 ms. */
class FormsTest {
  private static final int KEYS = 50;
  private static final Map<Integer, AtomicInteger> RUNS = new ConcurrentHashMap<>();
  private static final AtomicInteger NEXT_KEY = new AtomicInteger();
  private static final ExecutorService THREADS = Executors.newCachedThreadPool();

  private static Instances fleet;
  private static volatile CountDownLatch gate = new CountDownLatch(0);

  /** Not Serializable. */
  static final class Product {
    final int id;

    Product(int id) {
      this.id = id;
    }
  }

  static final class NotFound extends Exception {
    private static final long serialVersionUID = 1;
  }

  @CacheConfig(cacheNames = "configured")
  static class Catalog {
    @Cacheable("plain")
    public Product plain(int id) {
      return run(id);
    }

    @Cacheable(cacheNames = "sync", sync = true)
    public Product sync(int id) {
      return run(id);
    }

    @Cacheable(cacheNames = "key", key = "#id")
    public Product key(int id, Thread notInTheKey) {
      return run(id);
    }

    @Cacheable(cacheNames = "period", key = "T(io.herdless.PeriodKey).of(#id, '999999d')")
    public Product period(int id) {
      return run(id);
    }

    @Cacheable(cacheNames = "generated", keyGenerator = "firstArgument")
    public Product generated(int id, Thread notInTheKey) {
      return run(id);
    }

    @Cacheable("several")
    public Product several(Product like, List<String> tags, DayOfWeek day) {
      return run(like.id);
    }

    @Cacheable("none")
    public Product none() {
      return run(-1);
    }

    @Cacheable(cacheNames = "condition", condition = "#cached")
    public Product condition(int id, boolean cached) {
      return run(id);
    }

    @Cacheable({"second", "first"})
    public Product twoCaches(int id) {
      return run(id);
    }

    @Cacheable
    public Product configured(int id) {
      return run(id);
    }

    @org.springframework.cache.annotation.Caching(
        cacheable = {@Cacheable("by-id"), @Cacheable(cacheNames = "by-id", key = "'id ' + #id")})
    public Product caching(int id) {
      return run(id);
    }

    @Cacheable(cacheResolver = "byTens")
    public Product resolved(int id) {
      return run(id);
    }

    @CacheResult
    public Product result(int id) {
      return run(id);
    }

    @Cacheable("null")
    public Product nothing(int id) {
      run(id);
      return null;
    }

    @Cacheable("optional")
    public Optional<Product> optional(int id) {
      return Optional.of(run(id)).filter(product -> id % 2 == 0);
    }

    @Cacheable("future")
    public CompletableFuture<Product> future(int id) {
      return CompletableFuture.supplyAsync(() -> run(id), THREADS);
    }

    @Cacheable("mono")
    public Mono<Product> mono(int id) {
      return Mono.just(run(id)).filter(product -> id % 2 == 0);
    }

    @Cacheable("flux")
    public Flux<Product> flux(int id) {
      return Flux.just(run(id), new Product(0));
    }

    @Cacheable(cacheNames = "unless", unless = "#result != null")
    public Product unless(int id) {
      return run(id);
    }

    @Cacheable("failing")
    public Product failing(int id) throws NotFound {
      run(id);
      throw new NotFound();
    }

    @CacheResult
    public Product failingResult(int id) throws NotFound {
      throw new NotFound();
    }

    @Cacheable("failing")
    public CompletableFuture<Product> failingFuture(int id) {
      return CompletableFuture.failedFuture(new NotFound());
    }
  }

  @EnableAutoConfiguration
  @EnableCaching
  static class Shop {
    @Bean
    Catalog catalog() {
      return new Catalog();
    }

    @Bean
    KeyGenerator firstArgument() {
      return (target, method, arguments) -> arguments[0];
    }

    @Bean
    CacheResolver byTens(CacheManager manager) {
      return call -> List.of(manager.getCache("tens-" + (Integer) call.getArgs()[0] / 10));
    }
  }

  interface Form {
    /** Returns the id that it got back, or the one asked for if no product was right. */
    int call(Catalog catalog, int id) throws Exception;
  }

  @BeforeAll
  static void start() {
    fleet = Instances.fleet(3, Shop.class, Instances.ALL_CACHES);
  }

  @AfterAll
  static void stop() {
    fleet.close();
    THREADS.shutdownNow();
  }

  static Stream<Named<Form>> forms() {
    return Stream.of(
        Named.of("plain", (catalog, id) -> catalog.plain(id).id),
        Named.of("sync", (catalog, id) -> catalog.sync(id).id),
        Named.of("key", (catalog, id) -> catalog.key(id, Thread.currentThread()).id),
        Named.of("PeriodKey", (catalog, id) -> catalog.period(id).id),
        Named.of("keyGenerator", (catalog, id) -> catalog.generated(id, Thread.currentThread()).id),
        Named.of(
            "several arguments",
            (catalog, id) -> catalog.several(new Product(id), List.of("a"), DayOfWeek.MONDAY).id),
        Named.of("condition", (catalog, id) -> catalog.condition(id, true).id),
        Named.of("several caches", (catalog, id) -> catalog.twoCaches(id).id),
        Named.of("@CacheConfig", (catalog, id) -> catalog.configured(id).id),
        Named.of("@Caching", (catalog, id) -> catalog.caching(id).id),
        Named.of("@CacheResult", (catalog, id) -> catalog.result(id).id),
        Named.of("null", (catalog, id) -> catalog.nothing(id) == null ? id : -1),
        Named.of(
            "Optional",
            (catalog, id) -> catalog.optional(id).map(product -> product.id).orElse(id | 1)),
        Named.of("CompletableFuture", (catalog, id) -> catalog.future(id).get().id),
        Named.of(
            "Mono",
            (catalog, id) ->
                catalog.mono(id).map(product -> product.id).defaultIfEmpty(id | 1).block()),
        Named.of(
            "Flux",
            (catalog, id) ->
                catalog.flux(id).map(product -> product.id).reduce(Integer::sum).block()),
        Named.of(
            "Cache.get",
            (catalog, id) ->
                fleet
                    .contexts
                    .get(id % 3)
                    .getBean(CacheManager.class)
                    .getCache("plain")
                    .get(id, () -> run(id))
                    .id));
  }

  /** All run at once, since each has keys of its own and spends its time asleep. */
  @TestFactory
  Stream<DynamicTest> eachFormRunsOnceForEachKey() {
    return forms().toList().stream()
        .map(
            form -> {
              Future<List<Integer>> runs = THREADS.submit(() -> runsOf(form.getPayload()));
              return DynamicTest.dynamicTest(
                  form.getName(), () -> assertThat(runs.get()).hasSize(KEYS).containsOnly(1));
            })
        .toList()
        .stream();
  }

  @Test
  void soDoCachesThatAResolverNamesLater() throws Exception {
    // Until all have a cache, its keys go to those that do.
    assertThat(runsOf((catalog, id) -> catalog.resolved(id).id))
        .hasSize(KEYS)
        .allMatch(runs -> runs <= 3);
    int id = NEXT_KEY.getAndAdd(KEYS);
    catalogs().forEach(catalog -> catalog.resolved(id));
    catalogs().forEach(catalog -> catalog.resolved(id + 1));

    assertThat(RUNS.get(id + 1)).hasValue(1);
  }

  @Test
  void aMethodWithNoArgumentsRunsOnceAndAFailedConditionEveryTime() {
    int id = NEXT_KEY.getAndAdd(KEYS);
    catalogs()
        .forEach(
            catalog ->
                assertThat(List.of(catalog.none().id, catalog.condition(id, false).id))
                    .containsExactly(-1, id));

    assertThat(RUNS.get(-1)).hasValue(1);
    assertThat(RUNS.get(id)).hasValue(3);
  }

  @Test
  void aResultThatUnlessVetoesIsItsOwnCallersAlone() throws Exception {
    int id = NEXT_KEY.getAndAdd(KEYS);
    for (Future<Integer> call : whileHeld("unless", catalog -> () -> catalog.unless(id).id)) {
      assertThat(call.get()).isEqualTo(id);
    }
    assertThat(RUNS.get(id)).hasValue(6);

    catalogs().forEach(catalog -> catalog.unless(id));
    assertThat(RUNS.get(id)).hasValue(9);
  }

  @Test
  void callersGetTheMethodsOwnException() {
    int id = NEXT_KEY.getAndAdd(KEYS);
    Catalog one = catalogs().get(0);

    assertThat(whileHeld("failing", catalog -> () -> catalog.failing(id).id))
        .allSatisfy(call -> assertThatThrownBy(call::get).hasCauseInstanceOf(NotFound.class));
    assertThat(RUNS.get(id)).as("the first failure on each may be its caller's own").hasValue(6);
    assertThatThrownBy(() -> one.failingResult(id)).isInstanceOf(NotFound.class);
    assertThatThrownBy(() -> one.failingFuture(id).get()).hasCauseInstanceOf(NotFound.class);
  }

  /** Makes two calls on each instance, and lets the method end once all are waiting for it. */
  private static List<Future<Integer>> whileHeld(
      String cache, Function<Catalog, Callable<Integer>> call) {
    gate = new CountDownLatch(1);
    List<Future<Integer>> calls =
        catalogs().stream()
            .flatMap(catalog -> Stream.of(catalog, catalog))
            .map(call)
            .map(THREADS::submit)
            .toList();
    await()
        .until(
            () ->
                fleet.contexts.stream()
                        .mapToLong(
                            context ->
                                ((HerdlessCache<?, ?>)
                                        context
                                            .getBean(CacheManager.class)
                                            .getCache(cache)
                                            .getNativeCache())
                                    .statistics()
                                    .loadsSaved())
                        .sum()
                    == 5);
    gate.countDown();
    return calls;
  }

  private static List<Integer> runsOf(Form form) throws Exception {
    // A first call loads classes, and among so many threads that could outlast a publisher's lease.
    form.call(catalogs().get(0), NEXT_KEY.getAndAdd(KEYS));
    int first = NEXT_KEY.getAndAdd(KEYS);
    List<Callable<Object>> readers = new ArrayList<>();
    for (Catalog catalog : catalogs()) {
      readers.addAll(
          Collections.nCopies(
              16,
              () -> {
                for (int id = first; id < first + KEYS; id++) {
                  assertThat(form.call(catalog, id)).isEqualTo(id);
                }
                return null;
              }));
    }
    for (Future<Object> reader : THREADS.invokeAll(readers)) {
      reader.get();
    }
    return IntStream.range(first, first + KEYS).mapToObj(id -> RUNS.get(id).get()).toList();
  }

  private static List<Catalog> catalogs() {
    return fleet.contexts.stream().map(context -> context.getBean(Catalog.class)).toList();
  }

  private static Product run(int id) {
    RUNS.computeIfAbsent(id, first -> new AtomicInteger()).incrementAndGet();
    try {
      gate.await();
      Thread.sleep(20);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
    return new Product(id);
  }
}
