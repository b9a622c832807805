package io.herdless.internal.discovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.herdless.Discovery;
import io.herdless.internal.settings.PeerSource;
import io.herdless.internal.settings.Protocol;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import javax.cache.CacheException;
import org.jgroups.JChannel;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JGroupsDiscoveryTest {
  private static final Duration PATIENT = Duration.ofSeconds(30);
  private static final String A = "http://a:7001";
  private static final String B = "http://b:7002";
  private static final String C = "http://[::1]:7003";

  @TempDir private Path directory;

  @Test
  void membersLearnEachOthersUrlsAndLeaveOnClose() throws Exception {
    TestJGroupsStack stacks = TestJGroupsStack.write(directory, 4);
    try (Discovery b = open(stacks.file(1).toString(), B);
        Discovery c = open("file:" + stacks.file(2), C);
        JChannel stranger = new JChannel(stacks.file(3).toString()).name("stranger")) {
      try (Discovery a = open(stacks.file(0).toString(), A)) {
        assertThat(a.peers()).containsExactly(A);
        stranger.connect(JGroupsDiscovery.CLUSTER);
        awaitPeers(b, A, B);
        awaitPeers(c, A, B, C);
        awaitPeers(a, A, B, C);
      }
      awaitPeers(b, B, C);
      awaitPeers(c, B, C);
      assertPortIsFree(stacks.port(0));
    }
  }

  @Test
  void aFailedJoinIsTriedAgain() throws IOException {
    TestJGroupsStack stacks = TestJGroupsStack.write(directory, 1);
    try (Discovery a = open(stacks.file(0).toString(), A)) {
      try (ServerSocket taken = listen(stacks.port(0))) {
        assertThatIOException()
            .isThrownBy(a::peers)
            .withMessageContainingAll("joining the JGroups", String.valueOf(taken.getLocalPort()));
      }
      assertThat(a.peers()).containsExactly(A);
    }
  }

  @Test
  void closingDuringAJoinStillLeaves() throws Exception {
    TestJGroupsStack stacks = TestJGroupsStack.write(directory, 1);
    try (Discovery a = open(stacks.file(0).toString(), A)) {
      Thread.currentThread().interrupt();
      assertThatIOException().isThrownBy(a::peers);
      Thread.interrupted();
    }
    assertPortIsFree(stacks.port(0));
  }

  @Test
  void findsTheStackOnTheManagersClassPath() throws IOException {
    Path stack = TestJGroupsStack.write(directory, 1).file(0);
    var source = new PeerSource.JGroups(stack.getFileName().toString());
    try (var loader = new URLClassLoader(new URL[] {directory.toUri().toURL()}, null);
        Discovery a = Discoveries.open(source, A, Protocol.NATIVE, PATIENT, loader)) {
      assertThat(a.peers()).containsExactly(A);
    }
  }

  @Test
  void aMissingOrMalformedStackStopsStartUp() throws IOException {
    Path malformed = Files.writeString(directory.resolve("bad.xml"), "<config><TPC/></config>");

    assertThatThrownBy(() -> open("missing.xml", A))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("missing.xml", "no such file");
    assertThatThrownBy(() -> open(malformed.toString(), A))
        .isInstanceOf(CacheException.class)
        .hasMessageContainingAll("bad.xml", "TPC");
  }

  @Test
  void withoutJGroupsOtherSourcesWorkAndThisOneNamesTheDependency() throws Exception {
    URL[] classPath = {home(Discoveries.class), home(Opener.class), home(CacheException.class)};
    try (var loader = new URLClassLoader(classPath, ClassLoader.getPlatformClassLoader())) {
      var opener =
          loader.loadClass(Opener.class.getName()).asSubclass(Function.class).getConstructor();
      @SuppressWarnings("unchecked")
      Function<Boolean, Object> open = opener.newInstance();

      assertThat(open.apply(false)).hasToString("[" + A + "]");
      assertThatThrownBy(() -> open.apply(true)).hasMessageContaining("org.jgroups:jgroups");
    }
  }

  /** Opens a source from inside a class loader that lacks JGroups. */
  public static final class Opener implements Function<Boolean, Object> {
    @Override
    public Object apply(Boolean jgroups) {
      PeerSource source =
          jgroups ? new PeerSource.JGroups("x.xml") : new PeerSource.Listed(List.of(A, A + "/"));
      ClassLoader loader = getClass().getClassLoader();
      try (Discovery found = Discoveries.open(source, A, Protocol.NATIVE, Duration.ZERO, loader)) {
        return found.peers();
      } catch (IOException e) {
        return e;
      }
    }
  }

  private static URL home(Class<?> type) {
    return type.getProtectionDomain().getCodeSource().getLocation();
  }

  private static void assertPortIsFree(int port) {
    await().atMost(PATIENT).ignoreExceptions().untilAsserted(() -> listen(port).close());
  }

  private static ServerSocket listen(int port) throws IOException {
    return new ServerSocket(port, 1, InetAddress.getAllByName("127.0.0.1")[0]);
  }

  private static void awaitPeers(Discovery discovery, String... urls) {
    await()
        .atMost(PATIENT)
        .untilAsserted(() -> assertThat(discovery.peers()).containsExactlyInAnyOrder(urls));
  }

  private Discovery open(String config, String self) {
    return Discoveries.open(
        new PeerSource.JGroups(config),
        self,
        Protocol.NATIVE,
        PATIENT,
        getClass().getClassLoader());
  }
}
