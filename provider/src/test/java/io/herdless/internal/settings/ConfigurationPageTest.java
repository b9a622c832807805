package io.herdless.internal.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConfigurationPageTest {
  private static final Path PAGE = Path.of("..", "docs", "configuration.md");

  @Test
  void listsEveryPropertyWithItsDefault() throws IOException {
    assertThat(find("(?m)^\\| `(.+?)` \\| (.+?) \\|"))
        .map(row -> row.group(1) + " = " + row.group(2))
        .containsExactlyElementsOf(
            Arrays.stream(Property.values())
                .map(p -> p.shortName() + " = " + defaults(p))
                .toList());
  }

  @Test
  void givesTheRangesThatAreEnforced() throws IOException {
    List<MatchResult> rows = find("(?m)^\\| `(.+?)` \\| [^|]+ \\| `(\\w+)` to `(\\w+)` \\|");

    assertThat(rows).hasSize(11);
    for (MatchResult row : rows) {
      String name = row.group(1) + "=";
      assertThatNoException().isThrownBy(() -> Given.settings(name + row.group(2)));
      assertThatNoException().isThrownBy(() -> Given.settings(name + row.group(3)));
      assertThatThrownBy(() -> Given.settings(name + "9" + row.group(3)))
          .hasMessageEndingWith("from " + row.group(2) + " to " + row.group(3));
    }
  }

  @Test
  void itsExampleLoads(@TempDir Path directory) throws IOException {
    String example = find("(?s)```properties\\R(.+?)```").get(0).group(1);
    Path file = Files.writeString(directory.resolve("example.properties"), example);

    assertThat(Given.uri(file.toUri(), Given.NO_RESOURCES).declaredCaches()).hasSize(1);
  }

  private static String defaults(Property property) {
    String usual = property.defaultFor(Protocol.NATIVE);
    String forGo = property.defaultFor(Protocol.GROUPCACHE);
    return usual.isEmpty()
        ? "none"
        : "`" + usual + "`" + (forGo.equals(usual) ? "" : "; for groupcache `" + forGo + "`");
  }

  private static List<MatchResult> find(String regex) throws IOException {
    return Pattern.compile(regex).matcher(Files.readString(PAGE)).results().toList();
  }
}
