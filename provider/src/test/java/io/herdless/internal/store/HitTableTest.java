package io.herdless.internal.store;

import static java.util.function.Function.identity;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class HitTableTest {
  private int comparisons;

  private final class Colliding {
    final int number;

    Colliding(int number) {
      this.number = number;
    }

    @Override
    public boolean equals(Object other) {
      comparisons++;
      return other instanceof Colliding key && key.number == number;
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  @Property(seed = "7413", tries = 200)
  void aKeyFindsItsOwnValueOrNone(
      @ForAll Map<Long, Long> entries,
      @ForAll long other,
      @ForAll @IntRange(max = 4096) int maxBytes) {
    HitTable<Long, Long> table = HitTable.of(entries, maxBytes);

    entries.forEach((key, value) -> assertThat(table.get(key)).isIn(value, null));
    assertThat(table.get(other)).isIn(entries.get(other), null);
  }

  @Example
  void nearlyEveryEntryIsFoundByAnEqualKey() {
    for (int count : new int[] {1, 2, 3, 1024, 1025, 10_000, HitTable.MAX_ENTRIES}) {
      assertThat(found(count, Long.MAX_VALUE)).isGreaterThanOrEqualTo(count - count / 100);
    }
  }

  @Example
  void nothingIsCopiedPastTheLimits() {
    long bytes = 4096L * HeapOverhead.REFERENCE;

    assertThat(found(1024, bytes)).isPositive();
    assertThat(found(1024, bytes - 1)).isZero();
    assertThat(found(1025, bytes)).isZero();
    assertThat(found(HitTable.MAX_ENTRIES + 1, Long.MAX_VALUE)).isZero();
  }

  @Example
  void keysWithOneHashCostAFewComparisonsEach() {
    Map<Colliding, Integer> entries =
        IntStream.range(0, 500).boxed().collect(toMap(Colliding::new, identity()));
    comparisons = 0;

    HitTable<Colliding, Integer> table = HitTable.of(entries, Long.MAX_VALUE);
    entries.forEach((key, value) -> assertThat(table.get(key)).isIn(value, null));

    assertThat(comparisons).isLessThanOrEqualTo(2 * 8 * entries.size());
  }

  private static long found(int count, long maxBytes) {
    HitTable<String, Integer> table =
        HitTable.of(
            IntStream.range(0, count).boxed().collect(toMap(i -> "key-" + i, identity())),
            maxBytes);
    return IntStream.range(0, count)
        .filter(i -> Integer.valueOf(i).equals(table.get("key-" + i)))
        .count();
  }
}
