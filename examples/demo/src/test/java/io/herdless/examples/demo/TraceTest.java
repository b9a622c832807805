package io.herdless.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TraceTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "UTF-8, false",
    "UTF-8, true",
    "UTF-16LE, true",
    "UTF-16BE, true",
    "windows-1252, false"
  })
  void readsAFileHoweverItWasSaved(String charset, boolean marked) throws Exception {
    String text = (marked ? "\uFEFF" : "") + "café\r\n\r\n  5 € \rcafé\n\t\nlast";
    Trace trace = read(text.getBytes(Charset.forName(charset)));

    assertThat(IntStream.range(0, trace.length()).mapToObj(trace::key))
        .containsExactly("café", "5 €", "café", "last");
    assertThat(trace.distinctKeys()).containsExactly("café", "5 €", "last");
  }

  @Test
  void refusesWhatIsNoListOfKeys() {
    assertThatThrownBy(() -> read(new byte[0])).hasMessageContaining("holds no key");
    assertThatThrownBy(() -> read(new byte[] {0x1f, (byte) 0x8b, 8, 0}))
        .hasMessageContaining("is not plain text");
    assertThatThrownBy(() -> read("1,".repeat(40_000).getBytes(UTF_8)))
        .hasMessageContaining("a key of more than 65536 bytes");
  }

  private Trace read(byte[] content) throws IOException, DemoException {
    return Trace.read(Files.write(folder.resolve("keys.txt"), content));
  }
}
