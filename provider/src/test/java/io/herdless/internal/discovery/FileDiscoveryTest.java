package io.herdless.internal.discovery;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.herdless.Discovery;
import io.herdless.internal.settings.PeerSource;
import io.herdless.internal.settings.Protocol;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileDiscoveryTest {
  private static final Duration PATIENT = Duration.ofSeconds(20);
  private static final String A = "http://a:7001";
  private static final String B = "http://b:7001";
  private static final String C = "http://c:7001";

  @TempDir private Path directory;

  @Test
  void readsAFileAsPeopleSaveIt() throws IOException {
    Files.writeString(
        file(),
        "# Zürich\r\n\r\n  HTTP://A:7001/ # first\r\n\"http://b:7001\",\r\n#http://c:7001\r\n" + A,
        UTF_16);

    assertThat(open().peers()).containsExactly(A, B);
  }

  @Test
  void groupcacheUrlsStayAsWritten() throws IOException {
    Files.writeString(file(), "http://Go-1/\n");

    assertThat(new FileDiscovery(file(), A, Protocol.GROUPCACHE, PATIENT, millis -> {}).peers())
        .containsExactly("http://Go-1");
  }

  @Test
  void followsKubernetesSwapOfTheDataLink() throws IOException {
    publish("..1", A);
    Files.createSymbolicLink(file(), Path.of("..data", "peers"));
    Discovery discovery = pausing(millis -> {});
    assertThat(discovery.peers()).containsExactly(A);

    publish("..2", B);

    assertThat(discovery.peers()).containsExactly(B);
  }

  @Test
  void aMissingEmptyOrMalformedFileFailsAndSaysWhy() throws IOException {
    Discovery discovery = open();
    assertFails(discovery, "does not exist");
    Files.writeString(file(), "");
    assertFails(discovery, "lists no peer");
    Files.writeString(file(), A + "\n\nb:7001\n");
    assertFails(discovery, "on line 3, \"b:7001\"");
    Files.writeString(file(), "https://a:7001\n");
    assertFails(discovery, "differs in scheme");
  }

  @Test
  void aFileCaughtAtAnyPointOfItsWritingIsNeverTakenForAShorterList() throws IOException {
    String whole = A + "\n" + B + "\n" + C + "\n";
    for (int cut = 0; cut < whole.length(); cut++) {
      Discovery discovery = pausing(millis -> Files.writeString(file(), whole));
      Files.writeString(file(), whole.substring(0, cut));
      try {
        assertThat(discovery.peers()).containsExactly(A, B, C);
      } catch (IOException malformed) {
        assertThat(malformed).message().containsAnyOf("on line", "lists no peer");
      }
    }
  }

  @Test
  void aFileLeftCutInsideAKnownUrlIsRefusedUntilALineBreakEndsIt() throws IOException {
    Discovery discovery = pausing(millis -> {});
    Files.writeString(file(), A + "\n" + B + "\n");
    assertThat(discovery.peers()).containsExactly(A, B);

    Files.writeString(file(), A + "\nhttp://b:70");
    assertThatIOException().isThrownBy(discovery::peers).withMessageContaining("cut short");

    Files.writeString(file(), A + "\nhttp://b:70\n");
    assertThat(discovery.peers()).containsExactly(A, "http://b:70");
  }

  @Test
  void droppingAMemberWaitsLongerThanAddingOneAndNoChangeDoesNotWait() throws IOException {
    List<Long> pauses = new ArrayList<>();
    Discovery discovery = pausing(pauses::add);
    for (List<String> urls : List.of(List.of(A), List.of(A), List.of(A, B), List.of(B))) {
      Files.writeString(file(), String.join("\n", urls));
      assertThat(discovery.peers()).isEqualTo(urls);
    }

    assertThat(pauses).containsExactly(100L, 100L, 1000L);
  }

  @Test
  void givesUpOnAFileThatKeepsChanging() throws IOException {
    Files.writeString(file(), A);
    Discovery discovery =
        new FileDiscovery(
            file(),
            A,
            Protocol.NATIVE,
            Duration.ofMillis(20),
            millis -> Files.writeString(file(), Files.readString(file()) + "\n"));

    assertThatIOException().isThrownBy(discovery::peers).withMessageContaining("keeps changing");
  }

  private void assertFails(Discovery discovery, String cause) {
    assertThatIOException()
        .isThrownBy(discovery::peers)
        .withMessageContainingAll(file().toString(), cause);
  }

  /** Both versions have one size and one time stamp. */
  private void publish(String version, String text) throws IOException {
    Path peers = Files.createDirectory(directory.resolve(version)).resolve("peers");
    Files.setLastModifiedTime(Files.writeString(peers, text), FileTime.fromMillis(0));
    Path link = Files.createSymbolicLink(directory.resolve("..data_tmp"), Path.of(version));
    Files.move(link, directory.resolve("..data"), ATOMIC_MOVE);
  }

  private Path file() {
    return directory.resolve("peers");
  }

  private Discovery open() {
    return Discoveries.open(
        new PeerSource.File(file()), A, Protocol.NATIVE, PATIENT, getClass().getClassLoader());
  }

  private Discovery pausing(FileDiscovery.Pause pause) {
    return new FileDiscovery(file(), A, Protocol.NATIVE, PATIENT, pause);
  }
}
