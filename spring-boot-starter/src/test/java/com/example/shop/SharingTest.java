package com.example.shop;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.herdless.HerdlessCache;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.cache.annotation.CacheKey;
import javax.cache.annotation.CacheResult;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Two instances with {@code store-by-value=false}. */
@Timeout(40)
class SharingTest {
  private static final String CACHE = "books";

  private static Instances fleet;

  private final TransactionTemplate transaction =
      new TransactionTemplate(
          new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

  static final class Book {
    String title;

    Book(String title) {
      this.title = title;
    }
  }

  static class Books {
    @Cacheable(cacheNames = CACHE, key = "#key")
    public Book value(Object key, Supplier<Book> body) {
      return body.get();
    }

    @Cacheable(cacheNames = CACHE, key = "#key")
    public Optional<Book> optional(Object key, Supplier<Book> body) {
      return Optional.ofNullable(body.get());
    }

    @Cacheable(cacheNames = CACHE, key = "#key")
    public CompletableFuture<Book> future(Object key, Supplier<Book> body) {
      return CompletableFuture.supplyAsync(body);
    }

    @Cacheable(cacheNames = CACHE, key = "#key")
    public Mono<Book> mono(Object key, Supplier<Book> body) {
      return Mono.fromSupplier(body);
    }

    @Cacheable(cacheNames = CACHE, key = "#key")
    public Flux<Book> flux(Object key, Supplier<Book> body) {
      return Mono.fromSupplier(body).flux();
    }

    @CacheResult(cacheName = CACHE)
    public Book result(@CacheKey Object key, Supplier<Book> body) {
      return body.get();
    }

    @Cacheable(cacheNames = "copied", key = "#key")
    public Book copied(Object key, Supplier<Book> body) {
      return body.get();
    }

    @Cacheable(CACHE)
    public Object thread() {
      return Thread.currentThread();
    }
  }

  @EnableAutoConfiguration
  @EnableCaching
  @Import(Books.class)
  static class Shop {}

  @BeforeAll
  static void start() {
    fleet =
        Instances.fleet(
            2,
            Shop.class,
            Instances.ALL_CACHES,
            "--spring.cache.type=simple",
            "--herdless.drain-timeout=0",
            "--herdless.store-by-value=false",
            "--herdless.cache.copied.store-by-value=true");
  }

  @AfterAll
  static void stop() {
    fleet.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"value", "optional", "future", "mono", "flux", "result"})
  void eachInstancesCallersShareOneObjectAndTheMethodKeepsItsOwn(String form) {
    for (int owner = 0; owner < 2; owner++) {
      String key = keyOf(owner);
      Book own = new Book("Emma");

      Book first = call(form, on(0), key, () -> own);
      own.title = "changed";
      Book there = call(form, on(1), key, SharingTest::never);

      assertThat(List.of(first.title, there.title)).containsOnly("Emma");
      if (owner == 0) {
        assertThat(first).isSameAs(call(form, on(0), key, SharingTest::never));
      }
      // Callers may get different objects until a value has arrived from the other instance.
      for (Books books : List.of(on(0), on(1))) {
        Supplier<Book> hit = () -> call(form, books, key, SharingTest::never);
        await().untilAsserted(() -> assertThat(hit.get()).isSameAs(hit.get()));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"0, true", "1, true", "0, false", "1, false"})
  void whatATransactionDoesToItsOwnResultIsNotCached(int owner, boolean readOnly) {
    String key = keyOf(owner);
    Book own = new Book("Emma");
    transaction.setReadOnly(readOnly);

    transaction.executeWithoutResult(
        status -> {
          assertThat(on(0).value(key, () -> own)).isSameAs(own);
          own.title = "changed";
        });

    assertThat(on(0).value(key, SharingTest::never).title).isEqualTo("Emma");
    assertThat(on(1).value(key, SharingTest::never).title).isEqualTo("Emma");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aResultThatIsRolledBackIsSharedWithNoOne(int owner) {
    String key = keyOf(owner);

    transaction.executeWithoutResult(
        status -> {
          assertThat(on(0).value(key, () -> new Book("undone")))
              .isSameAs(on(0).value(key, SharingTest::never));
          status.setRollbackOnly();
        });

    assertThat(on(0).value(key, () -> new Book("Emma")).title).isEqualTo("Emma");
    assertThat(on(1).value(key, SharingTest::never).title).isEqualTo("Emma");
  }

  @Test
  void nullIsStillCachedAsNull() {
    String key = keyOf(0);

    assertThat(on(0).value(key, () -> null)).isNull();
    assertThat(on(0).optional(key, SharingTest::never)).isEmpty();
    assertThat(on(1).value(key, SharingTest::never)).isNull();
  }

  @Test
  void anArgumentMayBeChangedAfterTheCall() {
    List<String> key = new ArrayList<>(List.of("a"));
    Book first = on(0).value(key, () -> new Book("of a"));
    key.set(0, "b");

    assertThat(on(0).value(key, () -> new Book("of b")).title).isEqualTo("of b");
    assertThat(on(0).value(List.of("a"), SharingTest::never)).isSameAs(first);
  }

  @Test
  void aResultThatCannotTravelIsStillRefused() {
    assertThatThrownBy(() -> on(0).thread())
        .isInstanceOf(CacheException.class)
        .hasMessageContaining(Thread.class.getName());
  }

  @Test
  void oneCacheCanGoOnCopying() {
    on(0).copied("key", () -> new Book("Emma")).title = "changed";
    on(0).copied("key", SharingTest::never).title = "changed";

    assertThat(on(0).copied("key", SharingTest::never).title).isEqualTo("Emma");
  }

  private static Book call(String form, Books books, String key, Supplier<Book> body) {
    return switch (form) {
      case "value" -> books.value(key, body);
      case "optional" -> books.optional(key, body).orElseThrow();
      case "future" -> books.future(key, body).join();
      case "mono" -> requireNonNull(books.mono(key, body).block());
      case "flux" -> requireNonNull(books.flux(key, body).blockLast());
      default -> books.result(key, body);
    };
  }

  private static Book never() {
    throw new AssertionError("The method ran again");
  }

  private static Books on(int instance) {
    return fleet.bean(instance, Books.class);
  }

  private static String keyOf(int owner) {
    var node = Instances.node(fleet.contexts.get(owner));
    var cache = (HerdlessCache<Object, Object>) node.getCache(CACHE);
    return Stream.generate(() -> UUID.randomUUID().toString())
        .filter(key -> cache.ownerOf(key).equals(node.getSelf()))
        .findFirst()
        .orElseThrow();
  }
}
