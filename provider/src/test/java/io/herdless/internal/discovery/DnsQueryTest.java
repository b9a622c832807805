package io.herdless.internal.discovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.herdless.internal.discovery.DnsQuery.Target;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.OptionalInt;
import java.util.Random;
import org.junit.jupiter.api.Test;

class DnsQueryTest {
  private static final DnsQuery QUERY = new DnsQuery(7, "s.test", DnsQuery.RecordType.SRV);
  private static final String QUESTION = "01 73 04 74657374 00 0021 0001";

  /** Targets a.s.test and b.s.test, each of which ends in a pointer to the question. */
  private static final String ANSWER =
      "0007 8180 0001 0002 0000 0000"
          + QUESTION
          + "c00c 0021 0001 0000001e 000a 0000 0000 1b59 0161c00c"
          + "c00c 0021 0001 0000001e 000a 0000 0000 1b5a 0162c00c";

  @Test
  void readsCompressedTargets() throws IOException {
    assertThat(QUERY.decode(bytes(ANSWER)))
        .containsExactly(
            new Target("a.s.test", OptionalInt.of(7001)),
            new Target("b.s.test", OptionalInt.of(7002)));
  }

  @Test
  void anAnswerCutAnywhereIsRefused() {
    byte[] whole = bytes(ANSWER);
    for (int length = 0; length < whole.length; length++) {
      byte[] cut = Arrays.copyOf(whole, length);
      assertThatIOException().isThrownBy(() -> QUERY.decode(cut));
    }
  }

  @Test
  void aPointerLoopAReferralAndAnotherQuerysAnswerAreRefused() {
    assertRefused("0007 8180 0001 0000 0000 0000 c00c 0021 0001", "malformed");
    assertRefused("0007 8100 0001 0000 0000 0000" + QUESTION, "neither has the name");
    assertRefused(ANSWER.replaceFirst("0007", "0008"), "another query");
    assertRefused(ANSWER.replaceFirst("01 73", "01 74"), "another question");
  }

  @Test
  void damagedAnswersFailOnlyWithIoException() {
    Random random = new Random(1);
    for (int i = 0; i < 20_000; i++) {
      byte[] damaged = bytes(ANSWER);
      for (int flips = 1 + random.nextInt(4); flips > 0; flips--) {
        damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
      }
      Throwable thrown = catchThrowable(() -> QUERY.decode(damaged));
      if (thrown != null) {
        assertThat(thrown).isInstanceOf(IOException.class);
      }
    }
  }

  private static void assertRefused(String answer, String fault) {
    assertThatIOException()
        .isThrownBy(() -> QUERY.decode(bytes(answer)))
        .withMessageContaining(fault);
  }

  private static byte[] bytes(String hex) {
    return HexFormat.of().parseHex(hex.replace(" ", ""));
  }
}
