package io.herdless.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.format.DateTimeFormatter;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The transient fields of a class that is not Serializable travel where they hold data. */
class TransientsTest {
  static final class Format {
    transient String note = "kept";
    private transient DateTimeFormatter formatter;
    private transient volatile long lazyInitBitmap;

    DateTimeFormatter formatter() {
      if (lazyInitBitmap == 0) {
        formatter = DateTimeFormatter.ISO_DATE;
        lazyInitBitmap = 1;
      }
      return formatter;
    }
  }

  static final class Unclear {
    transient DateTimeFormatter formatter = DateTimeFormatter.ISO_DATE;
    private transient boolean done = true;
  }

  static final class Visit {
    transient DateTimeFormatter log = DateTimeFormatter.ISO_DATE;
    transient boolean loggedIn = true;
    transient volatile long total = 42;
    private transient boolean infinite = true;

    boolean isInfinite() {
      return infinite;
    }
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
        .hasMessageContainingAll("'formatter'", "'done'", "'formatterInitialized'");
  }

  @Test
  void whatOtherCodeCanReadIsData() {
    Visit copy = Samples.hit(new Visit());

    assertThat(List.of(copy.loggedIn, copy.total, copy.isInfinite()))
        .containsExactly(true, 42L, true);
  }

  @Test
  void aFinalFieldIsMarkedByNoFlag() {
    assertThat(Samples.hit(new Selected()).selected).isTrue();
  }
}
