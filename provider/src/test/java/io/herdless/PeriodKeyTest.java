package io.herdless;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.testing.ChildJvm;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import java.io.IOException;
import java.time.Clock;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.expression.spel.standard.SpelExpressionParser;

class PeriodKeyTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  record Query(DayOfWeek day, Set<String> names) {}

  private static Clock at(long millis) {
    return Clock.fixed(Instant.ofEpochMilli(millis), ZoneOffset.UTC);
  }

  @Test
  void aKeyStaysTheSameForOnePeriod() {
    long start = PeriodKey.of("a", MINUTE, at(1_000_000)).start().toEpochMilli();

    assertThat(start).isBetween(940_001L, 1_000_000L);
    assertThat(PeriodKey.of("a", MINUTE, at(start + 59_999)))
        .isEqualTo(PeriodKey.of("a", MINUTE, at(start)))
        .isNotEqualTo(PeriodKey.of("a", MINUTE, at(start + 60_000)));
  }

  @Test
  void keysTurnOverEvenlyThroughThePeriod() {
    for (IntFunction<Object> keys :
        List.<IntFunction<Object>>of(
            i -> i, i -> "key-" + i, i -> new Query(DayOfWeek.MONDAY, Set.of("n" + i)))) {
      Map<Long, Long> bySecond =
          IntStream.range(0, 60_000)
              .mapToObj(i -> PeriodKey.of(keys.apply(i), MINUTE, at(59_999)))
              .collect(
                  Collectors.groupingBy(
                      key -> key.start().getEpochSecond(), Collectors.counting()));

      assertThat(bySecond.values()).hasSize(60).allMatch(count -> count > 850 && count < 1150);
    }
  }

  static final class Elsewhere {
    private Elsewhere() {}

    public static void main(String[] args) {
      System.out.print(start());
    }

    static String start() {
      return PeriodKey.of(new Query(DayOfWeek.MONDAY, Set.of("a", "b")), Duration.ofDays(1), at(0))
          .start()
          .toString();
    }
  }

  @Test
  void anotherJvmPicksTheSameMoment() throws IOException {
    assertThat(ChildJvm.run(Elsewhere.class, "-XX:+UnlockExperimentalVMOptions", "-XX:hashCode=3"))
        .isEqualTo(Elsewhere.start());
  }

  @Test
  void itIsShortInSpel() {
    PeriodKey<?> key =
        new SpelExpressionParser()
            .parseExpression("T(io.herdless.PeriodKey).of(7, '5m')")
            .getValue(PeriodKey.class);

    assertThat(key.length()).isEqualTo(Duration.ofMinutes(5));
    assertThatThrownBy(() -> PeriodKey.of(7, "5")).hasMessageContaining("such as 5m");
    assertThatThrownBy(() -> PeriodKey.of(7, "0s")).hasMessageContaining("at least 1 ms");
  }

  /** The store has room for one period's keys, and each is read 50 times in its period. */
  @ParameterizedTest
  @EnumSource
  void aStoreTakesInANewPeriodsKeysAlthoughTheLastOnesWereHot(StoreType store) {
    try (HerdlessCacheManager node = TestFleet.manager("store=" + store, "max-bytes=2MiB")) {
      TestOrigin<Object, Object> origin = new TestOrigin<>(key -> "v".repeat(1000));
      Cache<Object, Object> cache =
          node.createCache("test", TestFleet.readThrough(Object.class, Object.class, origin));
      int keys = 1300;
      int periods = 6;

      for (long now = 0; now < periods * MINUTE.toMillis(); now += MINUTE.toMillis() / 50) {
        for (int key = 0; key < keys; key++) {
          cache.get(PeriodKey.of(key, MINUTE, at(now)));
        }
      }

      assertThat(TestFleet.statistics(cache).store().evictions()).isPositive();
      assertThat(origin.loads() / (double) Set.copyOf(origin.loaded()).size())
          .as("loads of each key")
          .isLessThan(1.25);
    }
  }
}
