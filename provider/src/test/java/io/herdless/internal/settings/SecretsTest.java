package io.herdless.internal.settings;

import static io.herdless.internal.settings.Given.settings;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SecretsTest {
  @TempDir private Path directory;

  @Test
  void listedSecretsKeepTheirOrderAndAreNotShown() throws IOException {
    NodeSettings node = settings("secret= hunter2 , b#=;/ c,").node();

    assertThat(node.secrets().read()).containsExactly("hunter2", "b#=;/ c");
    assertThat(node.toString()).doesNotContain("hunter2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\"a,b\"", "'a', \"b\""})
  void quotesAreNoPartOfASecret(String text) throws IOException {
    Path file = Files.writeString(directory.resolve("secret"), text);

    assertThat(settings("secret=" + text).node().secrets().read()).containsExactly("a", "b");
    assertThat(settings("secret-file=" + file).node().secrets().read()).containsExactly("a", "b");
  }

  @Test
  void theFileIsReadAgainAndACommentIsNoSecret() throws IOException {
    Path file = Files.writeString(directory.resolve("secret"), "old\n");
    SecretSource secrets = settings("secret-file=" + file).node().secrets();
    assertThat(secrets.read()).containsExactly("old");

    Files.writeString(file, "# rotated, twice\r\nnew, newer \r\n\r\n#old\r\nlast", UTF_16);
    assertThat(secrets.read()).containsExactly("new", "newer", "last");

    Files.writeString(file, "\n");
    assertThatIOException().isThrownBy(secrets::read).withMessageContaining("no secret");

    Files.writeString(file, "good\nhunter2é");
    assertThatIOException()
        .isThrownBy(secrets::read)
        .withMessageContaining("secret number 2")
        .withMessageNotContaining("hunter2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "herdless.secrte=hunter2",
        "herdless.secrets=hunter2",
        "herdles.secret=hunter2",
        "secret=hunter2",
        "export HERDLESS_SECRET=hunter2",
        "herdless.secrethunter2",
        "herdless.secret-hunter2",
        "herdless.secret\\:hunter2",
        "herdless.cache.a.secret=hunter2",
        "herdless.cache.a.secret-hunter2-x-store",
        "herdless.tls.keystore-pasword=hunter2",
        "herdless.tls.key-store-password=hunter2",
        "herdless.secret=hunter2é",
        "herdless.secret=hunter2 # old",
        "herdless.secret=${SECRET:hunter2}",
        "herdless.secret=hunter2\nherdless.secret-file=f",
        "herdless.version=1\\\nherdless.secret=hunter2",
        "herdless.max-bytes=1,\\\nherdless.secret: hunter2",
        "herdless.self=http://me:hunter2@a:1",
        "herdless.self=http://a:1?token=hunter2",
        "herdless.self=http://a:1\nherdless.peers=me:hunter2@a:1",
        "herdless.self=http://a:1\nherdless.peers=http://me:hunter2,x@a:1"
      })
  void noErrorShowsASecret(String text) throws IOException {
    Path file = Files.writeString(directory.resolve("node.properties"), text);

    assertThatThrownBy(() -> Given.uri(file.toUri(), Given.NO_RESOURCES))
        .isInstanceOf(CacheException.class)
        .satisfies(
            error -> {
              StringWriter trace = new StringWriter();
              error.printStackTrace(new PrintWriter(trace));
              assertThat(trace.toString()).doesNotContain("hunter2");
            });
  }
}
