package io.herdless.fleet;

import static io.herdless.testing.TestFleet.keyOwnedBy;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.PeerStatistics;
import io.herdless.launch.Ports;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import io.herdless.testing.Tools;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.cache.Cache;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The second node is behind a real nginx, which a test can make answer for itself. */
class ProxyTest {
  @TempDir private Path folder;
  @AutoClose private final LogCapture log = new LogCapture();

  @ParameterizedTest
  @CsvSource({"200, UP, 1", "429, UP, 2", "401, DOWN, 2", "403, DOWN, 2", "503, DOWN, 2"})
  void aProxysAnswerIsReportedAsItsOwnAndFailsNoGet(
      int status, PeerStatistics.State state, int loads) throws Exception {
    int back = Ports.free();
    TestOrigin<String, String> origin = TestOrigin.plain();
    try (TestFleet fleet = TestFleet.plan(2, "handover-window=0", "secret=s")) {
      int front = URI.create(fleet.url(1)).getPort();
      Files.writeString(
          folder.resolve("nginx.conf"),
          """
          daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
          http {
            access_log off; client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
            server {
              listen 127.0.0.1:%d;
              location / {
                if (-f %s) { return %d "said by the proxy"; }
                proxy_pass http://127.0.0.1:%d; proxy_http_version 1.1;
              }
            }
          }"""
              .formatted(front, folder.resolve("refuse"), status, back));
      Path program =
          Files.isExecutable(Path.of("/usr/sbin/nginx"))
              ? Path.of("/usr/sbin/nginx")
              : Tools.program("nginx");
      Process nginx =
          new ProcessBuilder(program.toString(), "-p", folder + "/", "-c", "nginx.conf")
              .redirectErrorStream(true)
              .redirectOutput(folder.resolve("log").toFile())
              .start();
      try {
        await().until(() -> Files.exists(folder.resolve("nginx.pid")));
        fleet.startNode(1, "bind=" + back);
        fleet.startNode(0);
        List<Cache<String, String>> caches = fleet.caches(origin);
        String key = keyOwnedBy(fleet.url(1), caches.get(0));
        caches.get(1).get(key);
        if (status != 200) {
          Files.createFile(folder.resolve("refuse"));
        }

        assertThat(caches.get(0).get(key)).isEqualTo(valueFor(key));

        assertThat(origin.loads()).isEqualTo(loads);
        assertThat(fleet.peer(0, 1).state()).isEqualTo(state);
        assertThat(log.warnings())
            .hasSize(status == 200 ? 0 : status == 429 ? 1 : 2)
            .allMatch(
                line ->
                    line.endsWith("such as a proxy, answered " + status + ": said by the proxy"));
      } finally {
        nginx.destroyForcibly().waitFor();
      }
    }
  }
}
