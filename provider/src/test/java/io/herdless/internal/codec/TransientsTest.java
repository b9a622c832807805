package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.format.DateTimeFormatter;
import org.junit.jupiter.api.Test;

/** The transient fields of a class that is not Serializable travel where they hold data. */
class TransientsTest {
  static final class Format {
    transient String note = "kept";
    private transient DateTimeFormatter formatter;
    private transient volatile long made;

    DateTimeFormatter formatter() {
      if (made == 0) {
        formatter = DateTimeFormatter.ISO_DATE;
        made = 1;
      }
      return formatter;
    }
  }

  static final class Unclear {
    transient DateTimeFormatter formatter = DateTimeFormatter.ISO_DATE;
    transient boolean done = true;
  }

  static final class Selected {
    final transient DateTimeFormatter formatter = DateTimeFormatter.ISO_DATE;
    transient boolean selected = true;
  }

  @Test
  void aFlagStaysBehindWithWhatItMarks() {
    Format format = new Format();
    DateTimeFormatter formatter = format.formatter();

    Format copy = Samples.hit(format);

    assertThat(copy.formatter()).isSameAs(formatter);
    assertThat(copy.note).isEqualTo("kept");
  }

  @Test
  void oneThatMayAsWellBeDataIsRefused() {
    assertThatThrownBy(() -> Samples.hit(new Unclear()))
        .hasMessageContainingAll("'formatter'", "Make 'done' volatile");
  }

  @Test
  void aFinalFieldIsMarkedByNoFlag() {
    assertThat(Samples.hit(new Selected()).selected).isTrue();
  }
}
