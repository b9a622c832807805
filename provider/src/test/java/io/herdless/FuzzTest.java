package io.herdless;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.Jazzer;
import io.herdless.internal.codec.CodecFuzzing;
import io.herdless.internal.settings.SettingsFuzzing;
import io.herdless.internal.transport.KeyringFuzzing;
import io.herdless.internal.transport.groupcache.GroupcacheFuzzing;
import io.herdless.internal.transport.v1.asking.WireFuzzing;
import io.herdless.testing.ChildJvm;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Fuzzes every parser of ours with Jazzer, in a JVM of its own and from a fixed seed. {@code
 * -Dfuzz.runs} and {@code -Dfuzz.seed} make a longer or another run.
 */
@Tag("long")
public class FuzzTest {
  private static final int RUNS = Integer.getInteger("fuzz.runs", 15_000);
  private static final int SEED = Integer.getInteger("fuzz.seed", 1);

  /** Jazzer's entry point. An input's first byte chooses its parser. */
  public static final class Target {
    private static final List<Consumer<byte[]>> PARSERS =
        List.of(
            CodecFuzzing::keys,
            CodecFuzzing::values,
            SettingsFuzzing::urls,
            SettingsFuzzing::values,
            SettingsFuzzing::files,
            WireFuzzing::frames,
            WireFuzzing::requests,
            GroupcacheFuzzing::paths,
            GroupcacheFuzzing::groupcacheAnswers,
            KeyringFuzzing::credentials,
            WireFuzzing::lineFrames);

    private Target() {}

    public static void fuzzerTestOneInput(byte[] input) {
      if (input.length > 0) {
        PARSERS
            .get(Byte.toUnsignedInt(input[0]) % PARSERS.size())
            .accept(Arrays.copyOfRange(input, 1, input.length));
      }
    }
  }

  @Test
  void noInputMakesAParserMisbehave(@TempDir Path folder) throws Exception {
    String output =
        ChildJvm.run(
            Jazzer.class,
            List.of(
                "--target_class=" + Target.class.getName(),
                "--instrumentation_includes=io.herdless.internal.**",
                // Naming a class is what a value does; the allow-list, which has its own tests,
                // decides.
                "--disabled_hooks=com.code_intelligence.jazzer.sanitizers.ReflectiveCall:com.code_intelligence.jazzer.sanitizers.Deserialization",
                "-runs=" + RUNS,
                "-seed=" + SEED,
                "-max_len=2048",
                "-timeout=60",
                "-artifact_prefix=" + folder + File.separator,
                "--reproducer_path=" + folder,
                // A folder's order would differ from run to run, and the run with it.
                "-seed_inputs=" + String.join(",", corpus(folder))),
            // Only our own code is to be instrumented.
            "--class-path="
                + System.getProperty("unbundled.classes")
                + File.pathSeparator
                + System.getProperty("java.class.path"),
            "-Xmx256m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1");

    output.lines().filter(line -> line.contains("DONE")).forEach(System.out::println);
    assertThat(output).contains("Done " + RUNS + " runs");
  }

  /** Gives each parser the same few inputs to start from. */
  private static List<String> corpus(Path folder) throws IOException {
    List<String> corpus = new ArrayList<>();
    List<byte[]> samples = new ArrayList<>(CodecFuzzing.samples());
    Stream.of(
            "http://host-1.shop:7001/",
            "https://[::1]",
            "\2dns:fleet.test:7001",
            "\t1.5s",
            "group/a%2Fb+c",
            "Basic OnMzY3IzdA==",
            "\4\b\1\30\1v",
            "\n\2hi")
        .forEach(text -> samples.add(text.getBytes(ISO_8859_1)));
    for (int parser = 0; parser < Target.PARSERS.size(); parser++) {
      for (int i = 0; i < samples.size(); i++) {
        Path file = folder.resolve(parser + "-" + i);
        corpus.add(file.toString());
        try (OutputStream out = Files.newOutputStream(file)) {
          out.write(parser);
          out.write(samples.get(i));
        }
      }
    }
    return corpus;
  }
}
