package io.herdless.testing;

import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * A process held by SIGSTOP. A shell sends SIGCONT when its input ends, so the process also wakes,
 * and can exit, if this JVM dies first.
 */
public final class Freeze {
  private static final String SCRIPT =
      "trap '' INT; kill -STOP $0 && echo stopped && read ignored; kill -CONT $0";

  private final Process shell;

  public Freeze(long pid) throws IOException {
    shell =
        new ProcessBuilder(Tools.program("sh").toString(), "-c", SCRIPT, Long.toString(pid))
            .start();
    assertThat(shell.inputReader().readLine()).isEqualTo("stopped");
    // The signal takes effect some time after it is sent.
    Path threads = Path.of("/proc/" + pid + "/task");
    if (Files.isDirectory(threads)) {
      await().until(() -> allStopped(threads));
    }
  }

  public void thaw() throws IOException {
    shell.getOutputStream().close();
    shell.onExit().join();
  }

  private static boolean allStopped(Path threads) {
    try (Stream<Path> all = Files.list(threads)) {
      for (Path thread : all.toList()) {
        if (!Files.readString(thread.resolve("stat")).contains(") T ")) {
          return false;
        }
      }
      return true;
    } catch (IOException threadEnded) {
      return false;
    }
  }
}
