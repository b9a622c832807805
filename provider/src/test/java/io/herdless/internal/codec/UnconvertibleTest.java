package io.herdless.internal.codec;

import static io.herdless.internal.codec.Unconvertible.printable;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UnconvertibleTest {
  private static final String PAIR = Character.toString(0x1F600);

  @Test
  void longTextIsCutBetweenWholeCharacters() {
    String head = "a".repeat(298);

    assertThat(printable(head + "a" + PAIR)).isEqualTo(head + "a...");
    assertThat(printable(head + PAIR + "a")).isEqualTo(head + PAIR + "...");
    assertThat(printable(head + PAIR)).isEqualTo(head + PAIR);
  }

  @ParameterizedTest
  @ValueSource(ints = {'\n', 0x2028, 0x061C, 0x200E, 0x200F, 0x202A, 0x202E, 0x2066, 0x2069})
  void whatWouldBreakOrReorderALineIsReplaced(int control) {
    assertThat(printable("a" + Character.toString(control) + "b")).isEqualTo("a?b");
  }
}
