package io.herdless.internal.node;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.herdless.internal.settings.Settings;
import io.herdless.testing.TestAuthority;
import io.herdless.testing.TestFleet;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The guard on listeners off loopback, checked without opening one. */
class CredentialsTest {
  private static final InetSocketAddress EVERY_ADDRESS = new InetSocketAddress(7001);

  @TempDir private Path folder;

  @Test
  void anUnguardedListenerFailsBeforeBindingAndSaysWhatToSet() throws IOException {
    // Had the node tried to bind, it would have found the port in use.
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      int port = taken.getLocalPort();

      assertThatThrownBy(
              () -> TestFleet.manager("self=http://127.0.0.1:" + port, "bind=0.0.0.0:" + port))
          .isInstanceOf(CacheException.class)
          .hasMessageContainingAll(
              "will not listen on 0.0.0.0:" + port,
              "herdless.secret",
              "herdless.tls.client-auth=true",
              "herdless.insecure=true");
    }
  }

  @Test
  void aSecretOrInsecureLetsItListen() {
    assertThatCode(() -> check(List.of("self=http://127.0.0.1:7001", "secret=s3cr3t")))
        .doesNotThrowAnyException();
    assertThatCode(() -> check(List.of("self=http://127.0.0.1:7001", "insecure=true")))
        .doesNotThrowAnyException();
  }

  @Test
  void tlsGuardsItOnlyWhenMutual() {
    TestAuthority authority = new TestAuthority(folder);
    List<String> properties = new ArrayList<>(authority.properties("127.0.0.1", authority));
    properties.add("self=https://127.0.0.1:7001");

    assertThatThrownBy(() -> check(properties)).hasMessageContaining("will not listen");
    properties.add("tls.client-auth=true");
    assertThatCode(() -> check(properties)).doesNotThrowAnyException();
  }

  private void check(List<String> properties) {
    Settings settings =
        Settings.load(
            URI.create("test:guard"),
            getClass().getClassLoader(),
            TestFleet.properties(properties.toArray(String[]::new)));
    new Credentials(settings.node()).requireGuarded(EVERY_ADDRESS, "0.0.0.0:7001");
  }
}
