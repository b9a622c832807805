package io.herdless.internal.status;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.herdless.internal.stats.Activity.Keyed;
import java.net.ProtocolException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ReportTest {
  private static final Report REPORT =
      new Report(
          "1.0",
          5,
          6,
          List.of(
              new Report.CacheReport(
                  "a",
                  "v",
                  List.of(1L, 2L, 300L),
                  List.of(4L),
                  List.of(),
                  List.of(0L, 7L),
                  List.of(8L),
                  9,
                  List.of(new Keyed("k", 10)),
                  List.of(new Keyed("", 11)))));

  @Test
  void itReadsBackWhatItWrites() throws ProtocolException {
    assertThat(Report.parse(REPORT.toBytes())).isEqualTo(REPORT);
  }

  @Test
  void aDamagedOneFailsOnlyAsMalformed() {
    Random random = new Random(1);
    for (int i = 0; i < 20_000; i++) {
      byte[] damaged = REPORT.toBytes();
      damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
      Throwable thrown = catchThrowable(() -> Report.parse(damaged));
      if (thrown != null) {
        assertThat(thrown).isInstanceOf(ProtocolException.class);
      }
    }
  }
}
