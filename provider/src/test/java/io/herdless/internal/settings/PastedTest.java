package io.herdless.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PastedTest {
  private static final String PAIR = Character.toString(0x1F600);

  @Test
  void aLongQuoteIsCutBetweenWholeCharacters() {
    String head = "a".repeat(198);

    assertThat(Pasted.quote(head + "a" + PAIR)).isEqualTo('"' + head + "a...\"");
    assertThat(Pasted.quote(head + PAIR + "a")).isEqualTo('"' + head + PAIR + "...\"");
    assertThat(Pasted.quote(head + PAIR)).isEqualTo('"' + head + PAIR + '"');
  }
}
