package io.herdless.examples.snippets;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ManualTest {
  private static final Path ROOT = Path.of("../..");
  private static final Pattern JAVA_BLOCK = Pattern.compile("(?ms)^```java$(.*?)^```$");
  private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]*)#?([^)]*)\\)");
  private static final Pattern HEADING = Pattern.compile("(?m)^#+ (.*)$");

  static List<Path> pages() throws IOException {
    return Stream.concat(
            Stream.of("README.md", "CONTRIBUTING.md").map(ROOT::resolve),
            files(ROOT.resolve("docs"), ".md").stream())
        .toList();
  }

  /** A block may be several paragraphs from different places, indented as the page likes. */
  @ParameterizedTest
  @MethodSource("pages")
  void everyJavaBlockIsCompiledCode(Path page) throws IOException {
    String compiled =
        squeeze(
            Stream.concat(
                    files(Path.of("src/main/java"), ".java").stream(),
                    files(Path.of("../spring-boot/src/main/java"), ".java").stream())
                .map(ManualTest::read)
                .collect(joining()));

    assertThat(
            JAVA_BLOCK
                .matcher(read(page))
                .results()
                .flatMap(block -> Stream.of(block.group(1).split("\n\n"))))
        .allMatch(paragraph -> compiled.contains(squeeze(paragraph)), "in the examples");
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyLinkLeadsSomewhere(Path page) {
    LINK.matcher(read(page))
        .results()
        .forEach(
            link -> {
              Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
              assertThat(target).exists();
              if (!link.group(2).isEmpty()) {
                assertThat(
                        HEADING
                            .matcher(read(target))
                            .results()
                            .map(heading -> anchor(heading.group(1))))
                    .contains(link.group(2));
              }
            });
  }

  @Test
  void theQuickStartRuns() {
    PrintStream original = System.out;
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    System.setOut(new PrintStream(printed, true, UTF_8));
    try {
      QuickStart.main(new String[0]);
    } finally {
      System.setOut(original);
    }

    assertThat(printed.toString(UTF_8).strip()).isEqualTo("The page at /home");
  }

  private static String anchor(String heading) {
    return heading.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9 -]", "").replace(' ', '-');
  }

  private static String squeeze(String code) {
    return code.replaceAll("\\s+", "");
  }

  private static List<Path> files(Path folder, String ending) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(file -> file.toString().endsWith(ending)).sorted().toList();
    }
  }

  private static String read(Path file) {
    try {
      return Files.readString(file).replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
