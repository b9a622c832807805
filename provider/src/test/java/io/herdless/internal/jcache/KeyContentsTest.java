package io.herdless.internal.jcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.HerdlessCacheManager;
import io.herdless.StoreStatistics;
import io.herdless.internal.cache.KeyContents;
import io.herdless.testing.TestFleet;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Hits that do without the encoding of their keys, and the room that they borrow for it. */
class KeyContentsTest {
  private static final AtomicInteger ENCODINGS = new AtomicInteger();
  private static final KeyContents<Object> NUMBER = key -> ((Key) key).number;
  private static final String VALUE = "x".repeat(1000);

  @AutoClose private final HerdlessCacheManager node = TestFleet.manager("max-total-bytes=4MiB");

  private static final class Key implements Serializable {
    private static final long serialVersionUID = 1;

    final int number;

    Key(int number) {
      this.number = number;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key that && number == that.number;
    }

    @Override
    public int hashCode() {
      return number;
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      ENCODINGS.incrementAndGet();
      out.defaultWriteObject();
    }
  }

  @Test
  void everyCacheOfASharedBudgetSparesItsHitsTheEncoding() {
    List<CallSiteCache<Object, Object>> caches =
        List.of(filled("a", 200), filled("b", 200), filled("c", 200));

    caches.forEach(cache -> encodingsOfHits(cache, 200, NUMBER));

    // One hit in 256 goes the long way.
    assertThat(caches).allMatch(cache -> encodingsOfHits(cache, 200, NUMBER) < 50);
  }

  @Test
  void aKeyWhoseContentsMayChangeOrAreUnknownIsAlwaysEncoded() {
    CallSiteCache<Object, Object> cache = filled("a", 10);

    for (int pass = 0; pass < 2; pass++) {
      assertThat(encodingsOfHits(cache, 10, key -> new ArrayList<>())).isGreaterThanOrEqualTo(10);
      assertThat(encodingsOfHits(cache, 10, key -> null)).isGreaterThanOrEqualTo(10);
    }
  }

  @Test
  void borrowedRoomIsGivenBackBeforeAnyCacheEvicts() {
    CallSiteCache<Object, Object> needy = filled("needy", 0);
    CallSiteCache<Object, Object> borrower = filled("borrower", 500);
    encodingsOfHits(borrower, 500, NUMBER);
    StoreStatistics borrowed = borrower.statistics().store();
    assertThat(borrowed.maxBytes()).isGreaterThan(3 * borrowed.bytes());

    fill(needy, 2200);

    assertThat(needy.statistics().store().entries()).isEqualTo(2200);
    assertThat(encodingsOfHits(borrower, 500, NUMBER)).isGreaterThanOrEqualTo(500);
    assertThat(needy.statistics().store().entries()).isEqualTo(2200);
  }

  private CallSiteCache<Object, Object> filled(String name, int count) {
    var cache =
        (CallSiteCache<Object, Object>) node.createCache(name, new MutableConfiguration<>());
    fill(cache, count);
    return cache;
  }

  private static void fill(CallSiteCache<Object, Object> cache, int count) {
    for (int i = 0; i < count; i++) {
      String value = i + VALUE;
      cache.get(new Key(i), key -> value);
    }
  }

  private static int encodingsOfHits(
      CallSiteCache<Object, Object> cache, int count, KeyContents<Object> contents) {
    int before = ENCODINGS.get();
    for (int i = 0; i < count; i++) {
      assertThat(cache.getHere(new Key(i), contents)).isEqualTo(i + VALUE);
    }
    return ENCODINGS.get() - before;
  }
}
