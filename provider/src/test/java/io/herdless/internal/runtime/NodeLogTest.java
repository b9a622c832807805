package io.herdless.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.testing.LogCapture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class NodeLogTest {
  @AutoClose private final LogCapture captured = new LogCapture();
  private final NodeLog log = new NodeLog();

  @Test
  void textCannotForgeALineOrSteerATerminal() {
    log.warn("a\r\nSEVERE: b\u001b[2J\u202e {0} \ud83d\ude00");

    assertThat(captured.lines())
        .containsExactly("a\\u000d\\u000aSEVERE: b\\u001b[2J\\u202e {0} \ud83d\ude00");
  }

  @Test
  void aLongMessageIsCut() {
    log.info("x".repeat(1_000_000));

    assertThat(captured.lines()).containsExactly("x".repeat(4096) + "...");
  }

  @Test
  void aTopicIsLoggedOnceInAWhileAndTheLastProblemsAreKept() {
    IntStream.range(0, 1000).forEach(i -> log.warnSparingly("topic " + i % 12, "problem " + i));

    assertThat(captured.lines()).hasSize(12);
    assertThat(log.problems())
        .hasSize(10)
        .first()
        .extracting(NodeLog.Problem::message)
        .isEqualTo("problem 999");
  }

  @Test
  void repeatsAreCountedAndPushNothingOut() {
    log.warn("Peer is down");
    IntStream.range(0, 100).forEach(i -> log.warnSparingly("loader", "key " + i + " failed"));

    assertThat(log.problems())
        .map(problem -> problem.count() + " " + problem.message())
        .containsExactly("100 key 99 failed", "1 Peer is down");
  }
}
