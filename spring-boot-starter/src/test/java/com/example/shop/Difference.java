package com.example.shop;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.example.shop.Cell.Advice;
import com.example.shop.Cell.Form;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** The ways in which Herdless is meant to differ from Spring's own cache. The manual lists them. */
@SuppressWarnings("ImmutableEnumChecker") // A probe has no state.
enum Difference {
  AT_ONCE(
      "Callers ask for a new key at the same time.",
      (instances, id) -> {
        AtomicInteger runs = new AtomicInteger();
        CompletableFuture<String> slow = new CompletableFuture<>();
        Supplier<CompletableFuture<String>> body =
            () -> slow.thenApply(value -> value + runs.incrementAndGet());
        List<CompletableFuture<String>> calls =
            List.of(first(instances).future(id, body), last(instances).future(id, body));
        slow.complete("run ");
        calls.forEach(CompletableFuture::join);
        return runs + " runs";
      },
      "2 runs",
      "1 runs"),
  COPIES(
      "A caller changes the object that it got.",
      (instances, id) -> {
        first(instances).list(id).add("changed");
        return "" + last(instances).list(id);
      },
      "[changed]",
      "[]"),
  CHANGES(
      "Code puts, evicts or clears.",
      (instances, id) -> {
        try {
          instances.get(0).getBean(CacheManager.class).getCache("a").evict(id);
          return "done";
        } catch (UnsupportedOperationException e) {
          return "refused";
        }
      },
      "done",
      "refused"),
  ROLLBACK(
      "A transaction rolls back.",
      last(Form.PLAIN, Cell.Type.VALUE, Advice.NONE, Scenario.ROLLBACK),
      "run 1 for north by ann with 1 rows",
      "run 2 for north by ann with 0 rows"),
  UNCOMMITTED(
      "Another transaction asks before the commit.",
      call(1, Form.PLAIN, Cell.Type.MONO, Advice.NEW_TRANSACTION, Scenario.COMMIT),
      "run 1 for north by ann with 1 rows",
      "run 2 for north by ann with 1 rows"),
  WAITER(
      "A caller waits for another's future or publisher, and that one fails.",
      (instances, id) -> {
        CompletableFuture<String> doomed = new CompletableFuture<>();
        var unused = first(instances).future(id, () -> doomed);
        Thread caller = Thread.currentThread();
        CompletableFuture<String> waiter =
            last(instances)
                .future(
                    id,
                    () ->
                        CompletableFuture.completedFuture(
                            caller.equals(Thread.currentThread()) ? "its own" : "another"));
        doomed.completeExceptionally(new IllegalStateException());
        return waiter.get(20, SECONDS) + " thread";
      },
      "its own thread",
      "another thread"),
  LEAVES(
      "A subscriber cancels, as on a timeout, and the method is called again.",
      (instances, id) -> {
        CompletableFuture<String> slow = new CompletableFuture<>();
        first(instances).mono(id, Mono.fromFuture(slow, true)).subscribe().dispose();
        CompletableFuture<String> again = last(instances).mono(id, Mono.just("second")).toFuture();
        slow.complete("first");
        return again.get(20, SECONDS);
      },
      "second",
      "first"),
  FOLLOWS(
      "Code follows a future or publisher that another caller ran.",
      (instances, id) -> {
        CompletableFuture<String> slow = new CompletableFuture<>();
        var unused = first(instances).future(id, () -> slow);
        Thread caller = Thread.currentThread();
        CompletableFuture<String> where = new CompletableFuture<>();
        unused =
            last(instances)
                .future(id, () -> CompletableFuture.completedFuture(""))
                .whenComplete(
                    (value, thrown) ->
                        where.complete(
                            caller.equals(Thread.currentThread()) ? "its own" : "another"));
        slow.complete("");
        return where.get(20, SECONDS) + " thread";
      },
      "its own thread",
      "another thread"),
  EVENT_LOOP(
      "A method that is called on an event loop throws before it has made its future or publisher.",
      (instances, id) ->
          onEventLoop(
                  () -> {
                    Supplier<CompletableFuture<String>> fails =
                        () -> {
                          throw new IllegalStateException();
                        };
                    return first(instances)
                        .future(id, fails)
                        .exceptionally(e -> "the future fails");
                  })
              .exceptionally(e -> "the call throws")
              .get(20, SECONDS),
      "the call throws",
      "the future fails"),
  TOO_SLOW(
      "A method takes longer than twice `load-timeout`.",
      (instances, id) -> {
        // It ends only when all eight callers are running it.
        CompletableFuture<String> slow = new CompletableFuture<>();
        AtomicInteger runs = new AtomicInteger();
        Supplier<CompletableFuture<String>> body =
            () -> {
              if (runs.incrementAndGet() == 8) {
                slow.complete("has a value");
              }
              return slow;
            };
        CompletableFuture<?>[] callers =
            Stream.generate(() -> onEventLoop(() -> first(instances).hurried(id, body)))
                .limit(8)
                .toArray(CompletableFuture<?>[]::new);
        return "" + CompletableFuture.anyOf(callers).exceptionally(e -> "fails").get(20, SECONDS);
      },
      "has a value",
      "fails"),
  SEVERAL_CACHES(
      "A method has several caches, and only one holds the key.",
      (instances, id) -> {
        instances.get(0).getBean(CacheManager.class).getCache("b").get(id, () -> "from b");
        first(instances).both(id);
        return instances.get(0).getBean(CacheManager.class).getCache("a").get(id, () -> "anew");
      },
      "anew",
      "from b"),
  ITEMS(
      "A `Flux` emits its items over time.",
      (instances, id) -> {
        Sinks.Many<String> source = Sinks.many().replay().all();
        List<String> seen = new CopyOnWriteArrayList<>();
        var subscription = first(instances).flux(id, source.asFlux()).subscribe(seen::add);
        source.tryEmitNext("early").orThrow();
        String before = seen.toString();
        source.tryEmitComplete().orThrow();
        subscription.dispose();
        return before;
      },
      "[early]",
      "[]"),
  SYNC(
      "A future or publisher has `sync = true`.",
      last(Form.SYNC, Cell.Type.FUTURE, Advice.NONE, Scenario.REPEAT),
      "run 1 for no one by no one with 0 rows",
      "run 1 for north by ann with 0 rows"),
  CACHE_RESULT(
      "A future or publisher has `@CacheResult`.",
      last(Form.CACHE_RESULT, Cell.Type.FAILING_FUTURE, Advice.NONE, Scenario.UNCHECKED),
      "failed with IllegalStateException",
      "run 2 for north by ann with 0 rows"),
  SPRING_FAILS(
      "The result is a `Flowable`, a `Flow` from a `suspend` function, or a `CompletionStage` that is also put.",
      last(Form.PLAIN, Cell.Type.SUSPENDED_FLOW, Advice.NONE, Scenario.REPEAT),
      "failed with IllegalArgumentException",
      "run 1 for north by ann with 0 rows");

  interface Probe {
    String observe(List<? extends ApplicationContext> instances, String id) throws Exception;
  }

  /** What the probes call that the matrix lacks. */
  static class Methods {
    @Cacheable(cacheNames = "a", key = "#id")
    public CompletableFuture<String> future(String id, Supplier<CompletableFuture<String>> body) {
      return body.get();
    }

    @Cacheable(cacheNames = "a", key = "#id")
    public Flux<String> flux(String id, Flux<String> source) {
      return source;
    }

    @Cacheable(cacheNames = "a", key = "#id")
    public Mono<String> mono(String id, Mono<String> source) {
      return source;
    }

    @Cacheable(cacheNames = "hurried", key = "#id")
    public CompletableFuture<String> hurried(String id, Supplier<CompletableFuture<String>> body) {
      return body.get();
    }

    @Cacheable({"b", "a"})
    public String both(String id) {
      return "ran";
    }

    @Cacheable("a")
    public List<String> list(String id) {
      return new ArrayList<>();
    }
  }

  private static final Set<Cell.Type> AT_HAND =
      Set.of(Cell.Type.VALUE, Cell.Type.OPTIONAL, Cell.Type.SUSPEND);

  final String when;
  final Probe probe;
  final String onSpring;
  final String onHerdless;

  Difference(String when, Probe probe, String onSpring, String onHerdless) {
    this.when = when;
    this.probe = probe;
    this.onSpring = onSpring;
    this.onHerdless = onHerdless;
  }

  /** The cell whose behaviour on Spring's own cache this one must have on Herdless. */
  static Cell standInFor(Cell cell) {
    Cell like = cell;
    if ((cell.form() == Form.SYNC || cell.form() == Form.CACHE_RESULT)
        && !AT_HAND.contains(cell.type())) {
      like = like.with(Form.PLAIN);
    }
    return switch (cell.type()) {
      // Spring itself still makes the put or the eviction, and fails there as it did.
      case FLOWABLE ->
          cell.form() == Form.WITH_PUT || cell.form() == Form.WITH_EVICT
              ? like
              : like.with(Cell.Type.FLUX);
      case SUSPENDED_FLOW -> like.with(Cell.Type.SUSPEND);
      case STAGE -> cell.form() == Form.WITH_PUT ? like.with(Cell.Type.FAILING_FUTURE) : like;
      default -> like;
    };
  }

  /** These make a publisher in one transaction and run it in another, as {@link #UNCOMMITTED}. */
  static boolean leavesOut(Cell cell, Scenario scenario) {
    return cell.advice() == Advice.NEW_TRANSACTION
        && cell.type().compareTo(Cell.Type.EARLY_MONO) >= 0
        && Set.of(Scenario.COMMIT, Scenario.NULL_THEN_WRITE, Scenario.ROLLBACK).contains(scenario);
  }

  private static Probe last(Form form, Cell.Type type, Advice advice, Scenario scenario) {
    return call(-1, form, type, advice, scenario);
  }

  private static Probe call(
      int index, Form form, Cell.Type type, Advice advice, Scenario scenario) {
    return (instances, id) -> {
      List<String> seen =
          new Visit(instances, new Cell(form, type, advice), id, any -> false).play(scenario);
      return seen.get(Math.floorMod(index, seen.size()));
    };
  }

  private static CompletableFuture<String> onEventLoop(Supplier<CompletableFuture<String>> call) {
    return Mono.fromFuture(call).subscribeOn(Schedulers.parallel()).toFuture();
  }

  private static Methods first(List<? extends ApplicationContext> instances) {
    return instances.get(0).getBean(Methods.class);
  }

  private static Methods last(List<? extends ApplicationContext> instances) {
    return instances.get(instances.size() - 1).getBean(Methods.class);
  }
}
