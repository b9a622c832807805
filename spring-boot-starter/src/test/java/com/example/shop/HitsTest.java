package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.annotation.Import;

/** What is remembered to make a hit quick never gives a call another's result. */
class HitsTest {
  /** A key's first call misses, its second is remembered, and the later ones use that. */
  private static final int CALLS = 5;

  @AutoClose private final Instances instances = new Instances();

  private final Books books =
      instances
          .start(
              Shop.class,
              Instances.ALL_CACHES,
              "--spring.cache.type=simple",
              "--herdless.cache.shared.store-by-value=false")
          .getBean(Books.class);

  static class Books {
    private final AtomicInteger runs = new AtomicInteger();

    @Cacheable("pairs")
    public int runOf(@Nullable Object one, @Nullable Object other) {
      return runs.incrementAndGet();
    }

    @Cacheable("pairs")
    public int runOf(Object key) {
      return runs.incrementAndGet();
    }

    @Cacheable("pairs")
    public int runOf() {
      return runs.incrementAndGet();
    }

    @Cacheable("shared")
    public List<String> shared(int shelf, String topic) {
      return new ArrayList<>(List.of(topic));
    }

    @Cacheable("copied")
    public List<String> copied(int shelf, String topic) {
      return new ArrayList<>(List.of(topic));
    }
  }

  @EnableAutoConfiguration
  @EnableCaching
  @Import(Books.class)
  static class Shop {}

  record Search(List<String> words) {}

  static final class TenantKey extends SimpleKey {
    private static final long serialVersionUID = 1;

    final String tenant;

    TenantKey(String tenant, Object... arguments) {
      super(arguments);
      this.tenant = tenant;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof TenantKey that && tenant.equals(that.tenant) && super.equals(that);
    }
  }

  static final class TenantList extends ArrayList<String> {
    private static final long serialVersionUID = 1;

    final String tenant;

    TenantList(String tenant, String item) {
      super(List.of(item));
      this.tenant = tenant;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof TenantList that && tenant.equals(that.tenant) && super.equals(that);
    }

    @Override
    public int hashCode() {
      return 31 * super.hashCode() + tenant.length();
    }
  }

  @Test
  void argumentsThatOnlyLookAlikeKeepTheirOwnResults() {
    List<@Nullable Object> arguments =
        Arrays.<@Nullable Object>asList(
            null,
            0,
            0L,
            31,
            1,
            1L,
            (short) 1,
            0.0,
            -0.0,
            "",
            "Aa",
            "BB",
            '1',
            "1",
            true,
            DayOfWeek.MONDAY,
            LocalDate.EPOCH,
            new UUID(0, 0),
            new BigDecimal("1.0"),
            new BigDecimal("1.00"),
            new int[] {0});
    List<Supplier<Integer>> calls = new ArrayList<>(List.of(books::runOf));
    arguments.forEach(one -> arguments.forEach(other -> calls.add(() -> books.runOf(one, other))));

    assertEachRunsOnce(calls);
  }

  @Test
  void aSubclassOfSpringsKeyIsAnotherKey() {
    assertEachRunsOnce(
        List.of(
            () -> books.runOf(1, 2),
            () -> books.runOf(new TenantKey("a", 1, 2)),
            () -> books.runOf(new TenantKey("b", 1, 2))));
  }

  @Test
  void aListThatHoldsMoreThanItsItemsIsAnotherArgument() {
    List<Supplier<Integer>> calls = new ArrayList<>(List.of(() -> books.runOf(List.of("a"), 1)));
    for (int i = 0; i < 200; i++) {
      TenantList list = new TenantList("t".repeat(i), "a");
      calls.add(() -> books.runOf(list, 1));
    }

    assertEachRunsOnce(calls);
  }

  @Test
  void aRecordWithSuchAListIsAnotherKey() {
    List<Supplier<Integer>> calls =
        new ArrayList<>(List.of(() -> books.runOf(new Search(List.of("a")))));
    for (int i = 0; i < 200; i++) {
      Search search = new Search(new TenantList("t".repeat(i), "a"));
      calls.add(() -> books.runOf(search));
    }

    assertEachRunsOnce(calls);
  }

  @Test
  void anArgumentThatIsChangedAfterItsHitsIsAnotherKey() {
    StringBuilder title = new StringBuilder("Emma");
    assertEachRunsOnce(List.of(() -> books.runOf(title, 1)));

    title.append(", revised");

    assertThat(books.runOf(title, 1)).isEqualTo(2);
  }

  @Test
  void onlyTheCacheThatAsksForItSharesOneObject() {
    List<String> shared = books.shared(1, "art");
    for (int i = 0; i < CALLS; i++) {
      assertThat(books.shared(1, "art")).isSameAs(shared);
      assertThat(books.copied(1, "art")).containsExactly("art");
      books.copied(1, "art").clear();
    }
  }

  @Test
  void aSourceOfOperationsIsAskedAtEachCall() {
    assertEachRunsOnce(List.of(() -> books.runOf(1)));
    CacheableOperation.Builder elsewhere = new CacheableOperation.Builder();
    elsewhere.setCacheName("elsewhere");
    CacheOperationSource source = (method, type) -> List.of(elsewhere.build());

    instances.bean(0, CacheInterceptor.class).setCacheOperationSource(source);

    assertThat(List.of(books.runOf(1), books.runOf(1))).containsOnly(2);
  }

  /** Each call must get the number of its own run, whichever keys were remembered before it. */
  private static void assertEachRunsOnce(List<Supplier<Integer>> calls) {
    for (int pass = 0; pass < 2; pass++) {
      for (int at = 0; at < calls.size(); at++) {
        for (int i = 0; i < CALLS; i++) {
          assertThat(calls.get(at).get()).isEqualTo(at + 1);
        }
      }
    }
  }
}
