package io.herdless.internal.discovery;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Arrays;

/** A fuzz target for a DNS server's answers, which throws if the parser misbehaves. */
public final class DnsFuzzing {
  private DnsFuzzing() {}

  /** The input follows a valid question, as the one record of an answer. */
  public static void answers(byte[] input) {
    for (DnsQuery.RecordType type : DnsQuery.RecordType.values()) {
      DnsQuery query = new DnsQuery(1, "fleet.test", type);
      byte[] question = query.encode();
      byte[] answer = Arrays.copyOf(question, question.length + input.length);
      System.arraycopy(input, 0, answer, question.length, input.length);
      answer[2] |= (byte) 0x84;
      answer[7] = 1;
      try {
        assertThat(query.decode(answer)).hasSizeLessThanOrEqualTo(1);
      } catch (IOException refused) {
        // The last good list would stay.
      }
    }
  }
}
