package io.herdless.tck;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.TestInstance;

/**
 * One run of the TCK, held against {@code expected.tsv}. It leaves what it saw in the same form
 * under {@code target}, so a change that is meant can be reviewed as a diff.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class TckRun {
  @AutoClose private final TckLog log = new TckLog();
  private final SortedMap<String, String> expected = new TreeMap<>();
  private SortedMap<String, Outcome> outcomes;

  /** The context class loader, which decides the provider that the TCK finds. */
  abstract ClassLoader classLoader();

  /** Closes what a test left open. */
  abstract void reset();

  @BeforeAll
  void run() throws Exception {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(classLoader());
    try {
      outcomes = Tck.run(false, this::reset);
    } finally {
      thread.setContextClassLoader(before);
    }
    Files.write(
        Path.of("target", getClass().getSimpleName() + ".tsv"),
        outcomes.entrySet().stream()
            .map(test -> test.getKey() + "\t" + test.getValue().kind())
            .toList());
    expected.putAll(Tck.expected("expected.tsv"));
  }

  @TestFactory
  Stream<DynamicTest> eachTestEndsAsListed() {
    return outcomes.entrySet().stream()
        .map(test -> dynamicTest(test.getKey(), () -> check(test.getKey(), test.getValue())));
  }

  @Test
  void theListedTestsAreTheOnesThatRan() {
    assertThat(outcomes.keySet()).containsExactlyElementsOf(expected.keySet());
  }

  @Test
  void theCountsAreTheDocumentedOnes() {
    Map<String, Long> counts =
        outcomes.values().stream()
            .collect(
                groupingBy(
                    outcome -> outcome.isRefusal() ? Outcome.REFUSED : outcome.kind(), counting()));

    assertThat(counts).isEqualTo(Map.of("passes", 271L, "refused", 207L, "fails", 1L));
  }

  @Test
  void theTestThatIsBuiltToFailFails() {
    assertThat(outcomes.get("org.jsr107.tck.CachingTest#dummyTest").thrown())
        .isInstanceOf(AssertionError.class);
  }

  /** An excluded test is reported as passed. */
  @Test
  void theTckExcludedNoTest() {
    assertThat(log.linesWith("EXCLUDING TEST")).isEmpty();
  }

  @Test
  void theHelperServersAndTheirClientsStayedOnLoopback() {
    assertThat(log.linesWith(" at address:"))
        .anyMatch(line -> line.contains("Server server"))
        .anyMatch(line -> line.contains("client connecting"))
        .allMatch(line -> line.contains(" at address:/" + Tck.LOOPBACK + " port:"));
  }

  private void check(String test, Outcome outcome) {
    String listed = expected.getOrDefault(test, "nothing");
    if (!outcome.kind().equals(listed)) {
      throw new AssertionError(
          test + ": " + outcome.kind() + ", but the list says: " + listed, outcome.thrown());
    }
  }
}
