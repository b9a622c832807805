package com.example.shop;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** One method of the differential test's application, and the source code for it. */
record Cell(Form form, Type type, Advice advice) {
  enum Form {
    PLAIN("@Cacheable(\"a\")"),
    SYNC("@Cacheable(cacheNames = \"a\", sync = true)"),
    KEY("@Cacheable(cacheNames = \"a\", key = \"T(com.example.shop.Origin).tenant() + #p0\")"),
    GENERATED("@Cacheable(cacheNames = \"a\", keyGenerator = \"withTenant\")"),
    CONDITION(
        "@Cacheable(cacheNames = \"a\", condition = \"T(com.example.shop.Origin).tenant() != 'south'\")"),
    UNLESS("@Cacheable(cacheNames = \"a\", unless = \"#result == null\")"),
    VETO("@Cacheable(cacheNames = \"a\", unless = \"('' + #result).contains('run 1')\")"),
    TWO_CACHES("@Cacheable({\"b\", \"a\"})"),
    TWO_KEYS(
        "@Caching(cacheable = {@Cacheable(\"a\"), @Cacheable(cacheNames = \"a\", key = \"'2' + #p0\")})"),
    WITH_PUT("@Caching(cacheable = @Cacheable(\"a\"), put = @CachePut(\"local\"))"),
    WITH_EVICT("@Cacheable(\"a\") @CacheEvict(\"local\")"),
    RESOLVER("@Cacheable(cacheNames = \"a\", cacheResolver = \"byTenant\")"),
    /** It calls the plain form on another bean, with the same cache and key. */
    NESTED("@Cacheable(\"a\")"),
    CACHE_RESULT("@CacheResult(cacheName = \"a\")");

    final String annotation;

    Form(String annotation) {
      this.annotation = annotation;
    }
  }

  /** An early type reads in the method's body, and a late one when it is subscribed to. */
  enum Type {
    VALUE("String", "origin.read(id)"),
    OPTIONAL("Optional<String>", "Optional.ofNullable(origin.read(id))"),
    FUTURE("CompletableFuture<String>", "CompletableFuture.completedFuture(origin.read(id))"),
    FAILING_FUTURE("CompletableFuture<String>", "late(id).toFuture()"),
    SLOW_FUTURE(
        "CompletableFuture<String>", "late(id).publishOn(Schedulers.parallel()).toFuture()"),
    STAGE("CompletionStage<String>", "late(id).toFuture()"),
    EARLY_MONO("Mono<String>", "Mono.justOrEmpty(origin.read(id))"),
    MONO("Mono<String>", "late(id)"),
    SLOW_MONO("Mono<String>", "late(id).publishOn(Schedulers.parallel())"),
    FLUX("Flux<String>", "late(id).flux()"),
    PUBLISHER("Publisher<String>", "late(id).flux()"),
    SINGLE("Single<String>", "Single.fromPublisher(late(id))"),
    MAYBE("Maybe<String>", "Maybe.fromPublisher(late(id))"),
    FLOWABLE("Flowable<String>", "Flowable.fromPublisher(late(id))"),
    SUSPEND(null, null),
    FLOW(null, null),
    SUSPENDED_FLOW(null, null);

    final String name;
    final String body;

    Type(String name, String body) {
      this.name = name;
      this.body = body;
    }

    boolean isKotlin() {
      return name == null;
    }

    boolean isFuture() {
      return !isKotlin() && name.startsWith("CompletableFuture");
    }
  }

  enum Advice {
    NONE(""),
    TRANSACTIONAL("@Transactional"),
    NEW_TRANSACTION("@Transactional(propagation = Propagation.REQUIRES_NEW)"),
    PRE_AUTHORIZE("@PreAuthorize(\"hasAuthority('reader')\")"),
    RETRYABLE("@Retryable(maxAttempts = 2, backoff = @Backoff(1))"),
    ASYNC("@Async"),
    ASPECT("@Deprecated");

    final String annotation;

    Advice(String annotation) {
      this.annotation = annotation;
    }
  }

  static final String CLASS_NAME = "com.example.shop.Generated";

  /** Every pair of a form, a type and an advice meets in some cell. */
  static List<Cell> all() {
    List<Cell> cells = new ArrayList<>();
    for (Form form : Form.values()) {
      for (Type type : Type.values()) {
        for (Advice advice : Advice.values()) {
          Type plainest = advice == Advice.ASYNC ? Type.FUTURE : Type.VALUE;
          boolean isPair = advice == Advice.NONE || form == Form.PLAIN || type == plainest;
          if (isPair && !type.isKotlin() && (advice != Advice.ASYNC || type.isFuture())) {
            cells.add(new Cell(form, type, advice));
          }
        }
      }
    }
    Stream.of(Form.PLAIN, Form.SYNC, Form.UNLESS, Form.KEY)
        .forEach(form -> cells.add(new Cell(form, Type.SUSPEND, Advice.NONE)));
    cells.add(new Cell(Form.PLAIN, Type.FLOW, Advice.NONE));
    cells.add(new Cell(Form.PLAIN, Type.SUSPENDED_FLOW, Advice.NONE));
    return cells;
  }

  static String sourceOfAll() {
    return """
        package com.example.shop;
        import io.reactivex.rxjava3.core.*;
        import java.util.Optional;
        import java.util.concurrent.*;
        import javax.cache.annotation.CacheResult;
        import org.reactivestreams.Publisher;
        import org.springframework.cache.annotation.*;
        import org.springframework.retry.annotation.*;
        import org.springframework.scheduling.annotation.Async;
        import org.springframework.security.access.prepost.PreAuthorize;
        import org.springframework.transaction.annotation.*;
        import reactor.core.publisher.*;
        import reactor.core.scheduler.Schedulers;
        public class Generated {
          final Origin origin;
          final Generated inner;
          public Generated(Origin origin, Object inner) {
            this.origin = origin;
            this.inner = (Generated) inner;
          }
          private Mono<String> late(String id) {
            return Mono.fromCallable(() -> origin.read(id));
          }
          %s
        }
        """
        .formatted(
            all().stream()
                .filter(cell -> !cell.type.isKotlin())
                .map(Cell::source)
                .collect(joining()));
  }

  String methodName() {
    return form + "_" + type + (advice == Advice.NONE ? "" : "_" + advice);
  }

  Cell with(Form other) {
    return new Cell(other, type, advice);
  }

  Cell with(Type other) {
    return new Cell(form, other, advice);
  }

  private String source() {
    return "%s %s public %s %s(String id) throws java.io.IOException { return %s; }\n"
        .formatted(
            form.annotation,
            advice.annotation,
            type.name,
            methodName(),
            form == Form.NESTED ? "inner.PLAIN_" + type + "(id)" : type.body);
  }
}
