package com.example.shop;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.supplyAsync;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.springframework.aop.Advisor;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.config.CacheManagementConfigUtils;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.core.task.TaskDecorator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** Where a method runs, and what becomes of calls that are inside one another. */
@Timeout(40)
class ThreadsTest {
  /** The application carries this between threads, and not the tenant. */
  private static final ThreadLocal<String> CARRIED = ThreadLocal.withInitial(() -> "nothing");

  private static final List<String> HANDLED = new CopyOnWriteArrayList<>();
  private static final ExecutorService THREADS = Executors.newCachedThreadPool();

  private static Instances fleet;

  private final String key = UUID.randomUUID().toString();
  private final AtomicInteger runs = new AtomicInteger();

  @Aspect
  static class Audit {
    @Before("execution(* com.example.shop.Calls.*(..))")
    public void audit() {}
  }

  @EnableAutoConfiguration
  @EnableCaching
  @Import({Calls.class, Audit.class})
  static class Shop implements CachingConfigurer {
    @Bean
    TaskDecorator carrying() {
      return task -> {
        String carried = CARRIED.get();
        return () -> {
          CARRIED.set(carried);
          try {
            task.run();
          } finally {
            CARRIED.remove();
          }
        };
      };
    }

    @Override
    public CacheErrorHandler errorHandler() {
      return new SimpleCacheErrorHandler() {
        @Override
        public void handleCacheGetError(RuntimeException failure, Cache cache, Object key) {
          HANDLED.add("" + key);
          if (key.toString().endsWith("strict")) {
            throw failure;
          }
        }
      };
    }
  }

  @BeforeAll
  static void start() {
    fleet =
        Instances.fleet(
            2,
            Shop.class,
            "--spring.cache.type=simple",
            "--herdless.spring.caches=" + Calls.CACHE,
            "--herdless.max-value-bytes=1000");
  }

  @AfterAll
  static void stop() {
    fleet.close();
    THREADS.shutdownNow();
  }

  @AfterEach
  void forget() {
    Origin.TENANT.remove();
    CARRIED.remove();
  }

  @Test
  void aBodyRunsAtTheCallWhereverItsPublisherIsSubscribedTo() {
    Origin.TENANT.set("north");
    Mono<String> made = on(0).tenantsMono(key, () -> Mono.just(Origin.tenant()));
    Origin.TENANT.remove();

    assertThat(made.subscribeOn(Schedulers.boundedElastic()).block()).isEqualTo("north");
    Origin.TENANT.set("north");
    assertThat(on(1).tenantsMono(key, () -> Mono.just(run())).block()).isEqualTo("north");
  }

  @Test
  void whatFollowsACallersOwnResultRunsOnItsThread() {
    Origin.TENANT.set("north");

    for (int i = 0; i < 2; i++) {
      assertThat(on(i).future(key + i, this::ran).thenApply(any -> Origin.tenant()).join())
          .isEqualTo("north");
      assertThat(on(i).mono(i + key, () -> Mono.just("")).map(any -> Origin.tenant()).block())
          .isEqualTo("north");
    }
  }

  @Test
  void aWaiterGetsItsThreadBackAndThenItsCarriedContext() {
    CompletableFuture<String> slow = new CompletableFuture<>();
    var unused = on(0).future(key, () -> slow);
    CARRIED.set("its own");

    CompletableFuture<String> waiter =
        on(1).future(key, this::ran).thenApply(value -> value + " with " + CARRIED.get());
    slow.complete("value");

    assertThat(waiter.join()).isEqualTo("value with its own");
  }

  @Test
  void aMethodWhoseThreadHasMovedOnRunsForItsCallerAlone() {
    CompletableFuture<String> doomed = new CompletableFuture<>();
    var unused = on(0).future(key, () -> doomed);
    CARRIED.set("carried");
    CompletableFuture<String> waiter = on(1).future(key, () -> completedFuture(CARRIED.get()));

    doomed.completeExceptionally(new IllegalStateException());

    assertThat(waiter.join()).isEqualTo("carried");
    assertThat(on(1).future(key, this::ran).join()).isEqualTo("run 1");
  }

  @Test
  void norAreTheResultsOfTheCachedMethodsThatItCallsKept() throws Exception {
    CompletableFuture<String> doomed = new CompletableFuture<>();
    var unused = on(0).future(key, () -> doomed);
    Origin.TENANT.set("north");
    Supplier<String> inner = unchecked(() -> on(1).value("2" + key, Origin::tenant));
    CompletableFuture<String> waiter = on(1).future(key, () -> completedFuture(inner.get()));

    doomed.completeExceptionally(new IllegalStateException());

    assertThat(waiter.join()).isEqualTo("no one");
    assertThat(on(0).value("2" + key, Origin::tenant)).isEqualTo("north");
  }

  @Test
  void norThoseOfTheOnesThatFollowAnothersRun() throws Exception {
    CompletableFuture<String> slow = new CompletableFuture<>();
    var unused = on(0).future(key, () -> slow);
    Origin.TENANT.set("north");
    Supplier<String> next = unchecked(() -> on(1).value("2" + key, Origin::tenant));
    List<CompletableFuture<String>> following =
        List.of(
            on(1).future(key, this::ran).thenApply(any -> next.get()),
            on(1).mono(key, () -> Mono.just(run())).map(any -> next.get()).toFuture());

    slow.complete("");

    assertThat(following).map(CompletableFuture::join).contains("no one");
    assertThat(on(0).value("2" + key, Origin::tenant)).isEqualTo("north");
  }

  /** The waiter wakes just as the subscriber comes, and the two race. */
  @Test
  void aPublisherNeverRunsOnTheThreadOfOneWhoWaitsForIt() throws Exception {
    Supplier<Mono<String>> body = () -> Mono.fromCallable(Origin::tenant);
    Origin.TENANT.set("north");
    for (int i = 0; i < 300; i++) {
      String each = key + i;
      Mono<String> made = on(0).mono(each, body);
      Thread waiter = new Thread(() -> on(0).mono(each, body).block());
      waiter.start();
      while (waiter.getState() == Thread.State.RUNNABLE) {
        Thread.onSpinWait();
      }

      assertThat(made.block()).isEqualTo("north");
      waiter.join();
    }
  }

  @Test
  void aWaiterForAResultThatMayBeVetoedStaysAndRunsWithItsTenant() {
    CompletableFuture<String> draft = new CompletableFuture<>();
    var unused = on(0).page(key, true, () -> draft);
    long before = Calls.joined(fleet);
    THREADS.execute(
        () -> {
          await().pollDelay(Duration.ofMillis(200)).until(() -> Calls.joined(fleet) > before);
          draft.complete("draft");
        });
    Origin.TENANT.set("north");

    assertThat(on(1).page(key, false, () -> completedFuture(Origin.tenant())).join())
        .isEqualTo("north");
  }

  @Test
  void aPublisherThatIsSubscribedToAfterAnothersRunIsNotKept() {
    Sinks.One<String> slow = Sinks.one();
    on(0).mono(key, slow::asMono).subscribe();
    Origin.TENANT.set("north");
    Supplier<Mono<String>> body = () -> Mono.fromCallable(Origin::tenant);
    CompletableFuture<String> chain =
        on(1).mono(key, body).then(on(1).mono("2" + key, body)).toFuture();

    slow.tryEmitValue("").orThrow();

    assertThat(chain.join()).isEqualTo("no one");
    assertThat(on(0).mono("2" + key, body).block()).isEqualTo("north");
  }

  @Test
  void callsThatFollowAnothersRunWaitForOneThatMayBeShared() {
    CompletableFuture<String> first = new CompletableFuture<>();
    CompletableFuture<String> second = new CompletableFuture<>();
    var unused = on(0).future(key, () -> first);
    unused = on(0).future("2" + key, () -> second);
    List<CompletableFuture<String>> chains =
        Stream.generate(
                () ->
                    on(1)
                        .future(key, this::ran)
                        .thenCompose(any -> on(1).future("2" + key, this::ran)))
            .limit(4)
            .toList();
    long before = Calls.joined(fleet);

    first.complete("");
    await().until(() -> Calls.joined(fleet) >= before + 4);
    second.complete("shared");

    assertThat(chains).map(CompletableFuture::join).containsOnly("shared");
  }

  @Test
  void ifItLosesItsTenantNothingThatIsBuiltOnItIsKept() {
    CompletableFuture<String> doomed = new CompletableFuture<>();
    Origin.TENANT.set("north");
    var unused = on(0).tenantsFuture(key, () -> doomed);
    Supplier<CompletableFuture<String>> inner =
        () -> {
          Origin.TENANT.set("north");
          try {
            return on(1).tenantsFuture(key, () -> completedFuture(Origin.tenant()));
          } finally {
            Origin.TENANT.remove();
            doomed.completeExceptionally(new IllegalStateException());
          }
        };

    assertThat(
            on(1)
                .tenantsFuture(
                    "2" + key,
                    () -> completedFuture("").thenComposeAsync(any -> inner.get(), THREADS))
                .join())
        .isEqualTo("no one");
    assertThat(on(0).tenantsFuture("2" + key, this::ran).join()).isEqualTo("run 1");
  }

  @Test
  void whatFollowsItRunsWhereTheMethodsOwnFutureEnded() {
    CompletableFuture<String> slow = new CompletableFuture<>();
    Sinks.One<String> late = Sinks.one();
    List<CompletableFuture<String>> following =
        List.of(
            on(0).future(key, () -> slow).thenApply(any -> Origin.tenant()),
            on(1).mono("2" + key, late::asMono).map(any -> Origin.tenant()).toFuture());
    Origin.TENANT.set("north");

    slow.complete("");
    late.tryEmitValue("").orThrow();

    assertThat(following).map(CompletableFuture::join).containsOnly("north");
  }

  @Test
  void theRestOfACachedMethodStaysOnItsThreadWhileAnotherRunsAPart() {
    Sinks.One<String> slow = Sinks.one();
    on(0).mono(key, slow::asMono).subscribe();
    long before = Calls.joined(fleet);
    THREADS.execute(
        () -> {
          await().pollDelay(Duration.ofMillis(200)).until(() -> Calls.joined(fleet) > before);
          slow.tryEmitValue("rate").orThrow();
        });
    Origin.TENANT.set("north");
    Supplier<Mono<String>> whole =
        () -> on(1).mono(key, () -> Mono.just("rate")).map(rate -> rate + " " + Origin.tenant());

    assertThat(on(1).tenantsMono("2" + key, whole).block()).isEqualTo("rate north");
  }

  @Test
  void aMonoMayAskForItsOwnKeyFromAnotherThread() {
    for (var scheduler : List.of(Schedulers.parallel(), Schedulers.boundedElastic())) {
      String own = key + scheduler;
      Supplier<Mono<String>> retrying =
          () ->
              Mono.just("")
                  .publishOn(scheduler)
                  .flatMap(any -> on(0).mono(own, () -> Mono.just("again")));

      assertThat(on(0).mono(own, retrying).block()).isEqualTo("again");
    }
  }

  @Test
  void aCrowdThatAsksThroughAnotherMethodMostlyWaits() {
    Sinks.One<String> slow = Sinks.one();
    on(0).mono(key, slow::asMono).subscribe();
    long before = Calls.joined(fleet);
    CompletableFuture<List<String>> crowd =
        Flux.range(0, 20)
            .publishOn(Schedulers.parallel())
            .flatMap(i -> on(0).otherMono(key, () -> Mono.just(run())))
            .collectList()
            .toFuture();
    await().pollInterval(Duration.ofMillis(5)).until(() -> Calls.joined(fleet) >= before + 18);
    slow.tryEmitValue("first").orThrow();

    assertThat(crowd.join()).hasSize(20);
    assertThat(runs).hasValueLessThan(5);
  }

  @Test
  void anEventLoopsCallRunsOnceElsewhereWithReactorsContext() {
    Supplier<Mono<String>> body =
        () -> {
          String where = Schedulers.isInNonBlockingThread() + " " + CARRIED.get() + " " + run();
          return Mono.deferContextual(
              context -> Mono.just(where + " " + context.get("user") + " " + CARRIED.get()));
        };

    List<String> results =
        Flux.range(0, 20)
            .flatMap(
                i ->
                    Mono.defer(
                            () -> {
                              CARRIED.set("carried");
                              return on(i % 2).mono(key, body);
                            })
                        .subscribeOn(Schedulers.parallel()))
            .contextWrite(Context.of("user", "ann"))
            .collectList()
            .block();

    assertThat(results).hasSize(20).containsOnly("false carried run 1 ann carried");
  }

  @Test
  void ifItsTenantDoesNotFollowItNothingIsKeptAndLaterCallsStayWhereTheyAre() {
    Supplier<Mono<String>> calls =
        () ->
            Mono.zip(
                on(0).loopMono(key, () -> Mono.just(Origin.tenant())),
                Mono.fromFuture(
                    on(0).loopFuture("2" + key, () -> completedFuture(Origin.tenant()))),
                (one, other) -> one + " and " + other);
    Mono<String> onEventLoop =
        onEventLoop(
            () -> {
              Origin.TENANT.set("north");
              try {
                return calls.get();
              } finally {
                Origin.TENANT.remove();
              }
            });

    assertThat(onEventLoop.block()).isEqualTo("no one and no one");
    assertThat(onEventLoop.block()).isEqualTo("north and north");
    Origin.TENANT.set("north");
    assertThat(calls.get().block()).isEqualTo("north and north");
  }

  @Test
  void theSameHoldsForAKeyGeneratorOfJCaches() {
    Mono<String> call =
        onEventLoop(
            () -> {
              Origin.TENANT.set("north");
              try {
                return on(0).tenantsResult(key);
              } finally {
                Origin.TENANT.remove();
              }
            });

    assertThat(List.of(call.block(), call.block())).containsExactly("no one", "north");
    Origin.TENANT.set("north");
    assertThat(on(1).tenantsResult(key).block()).isEqualTo("north");
  }

  @Test
  void andForAnArgumentThatChangesAfterACallFromAnEventLoop() {
    Mono<String> calls =
        onEventLoop(
            () -> {
              List<String> filter = new ArrayList<>(List.of("Oslo"));
              CompletableFuture<Void> changed = new CompletableFuture<>();
              Mono<String> mono = on(0).monoOfFilter(key, filter);
              CompletableFuture<String> future = on(0).futureOfFilter("2" + key, filter, changed);
              filter.set(0, "Rome");
              changed.complete(null);
              return mono.zipWith(Mono.fromFuture(future), String::concat);
            });

    assertThat(calls.block()).isEqualTo("[Rome][Rome]");

    List<String> oslo = List.of("Oslo");
    assertThat(on(1).monoOfFilter(key, oslo).block()).isEqualTo("[Oslo]");
    assertThat(on(1).futureOfFilter("2" + key, oslo, completedFuture("")).join())
        .isEqualTo("[Oslo]");
  }

  /** A monitor would pin a virtual thread for as long as the method ran. */
  @Test
  void aMethodRunsUnderNoMonitor() {
    Supplier<Integer> monitors =
        () ->
            ManagementFactory.getThreadMXBean()
                .getThreadInfo(new long[] {Thread.currentThread().getId()}, true, false)[0]
                .getLockedMonitors()
                .length;

    assertThat(on(0).future(key, () -> completedFuture("" + monitors.get())).join())
        .isEqualTo("" + monitors.get());
  }

  /** If each unused publisher held up the next for its grace, these would take a minute. */
  @Test
  void publishersThatNoOneSubscribesToHoldNoOneUp() throws Exception {
    Supplier<Mono<String>> body = () -> Mono.just(Origin.tenant());
    for (int i = 0; i < 300; i++) {
      Calls calls = on(i % 2);
      Thread caller =
          new Thread(
              () -> {
                Origin.TENANT.set("north");
                Mono.just("").switchIfEmpty(calls.tenantsMono(key, body)).block();
              });
      caller.start();
      caller.join();
    }
    Origin.TENANT.set("north");

    assertThat(on(0).tenantsMono(key, body).block()).isEqualTo("north");
    assertThat(on(1).tenantsMono(key, () -> Mono.just(run())).block()).isEqualTo("north");
  }

  @Test
  void twoPublishersOfOneThreadDoNotWaitForEachOther() {
    Supplier<Mono<String>> body = () -> Mono.fromCallable(this::run);

    assertThat(Mono.zip(on(0).mono(key, body), on(0).mono(key, body)).block())
        .containsExactly("run 1", "run 1");
  }

  @Test
  void aRetryAfterATimeoutStartsAfresh() {
    Mono<String> hangsOnce =
        Mono.defer(() -> runs.incrementAndGet() == 1 ? Mono.never() : Mono.just("second"));

    assertThat(on(0).mono(key, () -> hangsOnce).timeout(Duration.ofMillis(200)).retry().block())
        .isEqualTo("second");
  }

  @Test
  void aSubscriberThatLeavesDoesNotEndTheRun() {
    Sinks.One<String> slow = Sinks.one();
    on(0).mono(key, slow::asMono).subscribe().dispose();
    CompletableFuture<String> waiter = on(1).mono(key, () -> Mono.just(run())).toFuture();

    slow.tryEmitValue("first").orThrow();

    assertThat(waiter.join()).isEqualTo("first");
  }

  @Test
  void aFluxThatFailsGivesItsItemsFirstAndIsNotKept() {
    Flux<String> failing = Flux.just("a", "b").concatWith(Mono.error(new IllegalStateException()));

    assertThat(on(0).flux(key, () -> failing).onErrorReturn("failed").collectList().block())
        .containsExactly("a", "b", "failed");
    assertThat(on(0).flux(key, () -> Flux.just("c", "d")).collectList().block())
        .containsExactly("c", "d");
  }

  @Test
  void aServiceMayCallItsRepositoryOnAnyThread() throws Exception {
    Calls calls = on(0);

    assertThat(
            calls.value(
                key, () -> THREADS.submit(() -> calls.otherValue(key, this::run)).get() + "!"))
        .isEqualTo("run 1!");
    assertThat(
            calls
                .future(
                    "2" + key,
                    () -> supplyAsync(unchecked(() -> calls.value("2" + key, this::run)), THREADS))
                .join())
        .isEqualTo("run 2");
    assertThat(
            calls
                .mono(
                    "3" + key,
                    () ->
                        Mono.delay(Duration.ofMillis(1))
                            .flatMap(tick -> calls.otherMono("3" + key, () -> Mono.just(run()))))
                .block())
        .isEqualTo("run 3");
    assertThat(on(1).otherValue(key, this::run)).isEqualTo("run 1!");
  }

  @Test
  void twoThreadsThatNeedEachOthersKeysBothEnd() throws Exception {
    CompletableFuture<Void> first = new CompletableFuture<>();
    CompletableFuture<Void> second = new CompletableFuture<>();
    var other = THREADS.submit(() -> crossing("1" + key, first, second, "2" + key));

    assertThat(crossing("2" + key, second, first, "1" + key)).startsWith("run ");
    assertThat(other.get()).startsWith("run ");
  }

  @Test
  void aClientMayPassThroughTheInterceptorTwice() throws Exception {
    ProxyFactory factory = new ProxyFactory(on(0));
    factory.setProxyTargetClass(true);
    factory.addAdvisor(
        fleet
            .contexts
            .get(0)
            .getBean(CacheManagementConfigUtils.CACHE_ADVISOR_BEAN_NAME, Advisor.class));
    Calls twice = (Calls) factory.getProxy();

    for (int round = 0; round < 2; round++) {
      assertThat(twice.value(key, this::run)).isEqualTo("run 1");
      assertThat(twice.future("2" + key, this::ran).join()).isEqualTo("run 2");
      assertThat(twice.mono("3" + key, () -> Mono.fromCallable(this::run)).block())
          .isEqualTo("run 3");
    }
  }

  @Test
  void theErrorHandlerHearsOfTheCachesFailuresInEveryForm() throws Exception {
    String tooLong = "x".repeat(2000);
    Supplier<String> body = () -> runs.incrementAndGet() > 0 ? tooLong : "";

    assertThat(
            List.of(
                on(0).value(key, body::get),
                on(0).result(key, body::get),
                on(0).future(key, () -> supplyAsync(body)).join(),
                on(0).mono(key, () -> Mono.fromSupplier(body)).block(),
                on(0).flux(key, () -> Flux.just(body.get())).blockLast()))
        .containsOnly(tooLong);
    assertThat(runs).hasValue(5);
    assertThat(HANDLED).filteredOn(key::equals).hasSize(5);
    assertThatThrownBy(on(0).mono(key + "strict", () -> Mono.just(tooLong))::block)
        .hasMessageContaining("max-value-bytes");
    assertThatThrownBy(on(0).future(key + "strict", () -> completedFuture(tooLong))::join)
        .hasMessageContaining("max-value-bytes");
  }

  @Test
  void butNotOfTheMethods() {
    IllegalStateException own = new IllegalStateException();

    assertThatThrownBy(on(0).future(key, () -> CompletableFuture.failedFuture(own))::join)
        .hasCause(own);
    assertThatThrownBy(on(0).mono(key, () -> Mono.error(own))::block).isSameAs(own);
    assertThat(HANDLED).doesNotContain(key);
  }

  @Test
  void aCachedExceptionIsThrownBeforeTheMethodRuns() {
    Callable<String> failsOnce =
        () -> {
          if (runs.incrementAndGet() == 1) {
            throw new IllegalStateException("cached");
          }
          return "value";
        };

    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(() -> on(0).result(key, failsOnce)).hasMessage("cached");
    }
    assertThat(runs).hasValue(1);
  }

  @Test
  void anInterruptedCallerGetsItsResultWhichIsNotKept() throws Exception {
    Thread.currentThread().interrupt();
    String partial = on(0).value(key, this::run);

    assertThat(Thread.interrupted()).isTrue();
    assertThat(List.of(partial, on(0).value(key, this::run))).containsExactly("run 1", "run 2");
  }

  private String crossing(
      String own, CompletableFuture<Void> here, CompletableFuture<Void> there, String others)
      throws Exception {
    return on(0)
        .value(
            own,
            () -> {
              here.complete(null);
              there.join();
              return on(0).value(others, this::run);
            });
  }

  private String run() {
    return "run " + runs.incrementAndGet();
  }

  private CompletableFuture<String> ran() {
    return completedFuture(run());
  }

  private static Mono<String> onEventLoop(Supplier<Mono<String>> call) {
    return Mono.defer(call).subscribeOn(Schedulers.parallel());
  }

  private static Calls on(int instance) {
    return fleet.bean(instance, Calls.class);
  }

  private static Supplier<String> unchecked(Callable<String> code) {
    return () -> Mono.fromCallable(code).block();
  }
}
