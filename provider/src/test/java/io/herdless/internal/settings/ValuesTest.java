package io.herdless.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValuesTest {
  @ParameterizedTest
  @ValueSource(strings = {"64MB", "64m", "64 MiB", "64Mi", "65536k", "0.0625g", "67108864 bytes"})
  void everyUnitIsAPowerOf1024(String size) {
    assertThat(Values.size(size, "0", "1t")).isEqualTo(64 << 20);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-1", "1,024", "1.024", "1,5g", "MB", "64 MB # hot", "99999999999999t"})
  void anAmbiguousOrHugeSizeIsRefused(String size) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Values.size(size, "0", "1t"))
        .withMessageContaining(size);
  }

  @ParameterizedTest
  @CsvSource({
    "0, 0",
    "2S, 2000",
    "2 seconds, 2000",
    "pt2s, 2000",
    "1.5s, 1500",
    "1m 30s, 90000",
    "1h, 3600000",
    "1d, 86400000"
  })
  void readsDurations(String duration, long millis) {
    assertThat(Values.duration(duration, "0", "1d")).hasMillis(millis);
  }

  @ParameterizedTest
  @ValueSource(strings = {"2", "-2s", "PT-2S", "1m30", "2 weeks", "P1M", "s", "P99999999999D"})
  void anAmbiguousOrHugeDurationIsRefused(String duration) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Values.duration(duration, "0", "1d"))
        .withMessageContaining(duration);
  }

  @ParameterizedTest
  @ValueSource(strings = {"1", "100%", "-0.1", "0,125", "NaN", "0.99999999999999999999"})
  void aFractionIsFromZeroToBelowOne(String fraction) {
    assertThatIllegalArgumentException().isThrownBy(() -> Values.fraction(fraction));
  }
}
