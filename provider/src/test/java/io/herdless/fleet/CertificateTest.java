package io.herdless.fleet;

import static io.herdless.testing.TestFleet.keys;
import static io.herdless.testing.TestOrigin.valueFor;
import static io.herdless.testing.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.herdless.HerdlessCacheManager;
import io.herdless.launch.Ports;
import io.herdless.testing.LogCapture;
import io.herdless.testing.TestAuthority;
import io.herdless.testing.TestFleet;
import io.herdless.testing.TestOrigin;
import io.herdless.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.Cache;
import okhttp3.tls.HeldCertificate;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** PEM files, and their renewal under a running fleet. */
class CertificateTest {
  private final HeldCertificate authority =
      new HeldCertificate.Builder().certificateAuthority(0).build();
  private final TestOrigin<String, String> origin = TestOrigin.plain();
  @TempDir private Path folder;
  @AutoClose private final LogCapture log = new LogCapture();

  @ParameterizedTest
  @ValueSource(
      strings = {"true", "openssl ec -in tls.key -out old.key && mv old.key tls.key", "rsa"})
  void theManualsCommandsMakeAFleetWithEachFormOfKey(String then) throws Exception {
    Tools.program("openssl");
    String commands =
        Pattern.compile("(?s)```sh\n(openssl req.*?)```")
            .matcher(Files.readString(Path.of("../docs/security.md")))
            .results()
            .findFirst()
            .orElseThrow()
            .group(1);
    String script =
        then.equals("rsa")
            ? commands.replace("ec -pkeyopt ec_paramgen_curve:P-256", "rsa:2048")
                + "openssl rsa -traditional -in tls.key -out old.key && mv old.key tls.key"
            : commands + then;
    assertThat(
            new ProcessBuilder("bash", "-ec", script)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("log").toFile())
                .start()
                .waitFor())
        .isZero();

    try (TestFleet fleet = fleet()) {
      assertShared(fleet.caches(origin), "a");
      assertThat(log.warnings()).isEmpty();
    }
  }

  @Test
  void renewedCertificatesAndAuthoritiesAreTakenUpAndBadOnesAreNot() throws IOException {
    HeldCertificate first = leaf(authority, "127.0.0.1", 1);
    install(first, authority.certificatePem());
    try (TestFleet fleet = fleet()) {
      List<Cache<String, String>> caches = fleet.caches(origin);
      assertShared(caches, "a");
      HeldCertificate nextAuthority = new HeldCertificate.Builder().certificateAuthority(0).build();
      HeldCertificate next = leaf(nextAuthority, "127.0.0.1", 2);

      Files.writeString(folder.resolve("tls.crt"), next.certificatePem());
      await()
          .until(
              () ->
                  log.warnings().stream().filter(line -> line.contains("is not the key of")).count()
                      == 2);
      Files.writeString(folder.resolve("tls.crt"), next.certificatePem().substring(0, 200));
      assertShared(caches, "b");

      install(next, nextAuthority.certificatePem());
      Optional<Instant> expiry = Optional.of(next.certificate().getNotAfter().toInstant());
      await()
          .until(
              () ->
                  fleet.node(0).getCertificateExpiry().equals(expiry)
                      && fleet.node(1).getCertificateExpiry().equals(expiry));
      assertShared(caches, "c");
      fleet.node(1).close();
      assertShared(List.of(caches.get(0), TestFleet.cache(fleet.startNode(1), origin)), "d");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "127.0.0.1, -1, expired at",
    "other.test, 100, does not name 127.0.0.1",
    "127.0.0.1, 0.01, has not been renewed"
  })
  void aNodeSaysAtStartWhatIsWrongWithItsCertificate(String host, double days, String fault)
      throws IOException {
    install(leaf(authority, host, days), authority.certificatePem());
    try (TestFleet unused = fleet()) {
      assertThat(log.warnings())
          .anyMatch(line -> line.startsWith("This node's certificate") && line.contains(fault));
    }
  }

  @Test
  void aPemFileGivenAsAKeyStoreNamesTheRightProperty() throws IOException {
    install(leaf(authority, "127.0.0.1", 1), "");

    assertThatThrownBy(
            () ->
                TestFleet.manager(
                    "self=https://127.0.0.1:" + Ports.free(),
                    "tls.key-store=" + folder.resolve("tls.crt")))
        .hasMessageContaining("give it as herdless.tls.certificate");
  }

  @Test
  void passwordsComeFromFiles() throws IOException {
    TestAuthority stores = new TestAuthority(folder);
    Path password = Files.writeString(folder.resolve("password"), TestAuthority.PASSWORD + "\n");
    Stream<String> properties =
        stores.properties("127.0.0.1", stores).stream()
            .map(
                property ->
                    property.replace(
                        "-password=" + TestAuthority.PASSWORD, "-password-file=" + password));

    try (HerdlessCacheManager node =
        TestFleet.manager(
            Stream.concat(properties, Stream.of("self=https://127.0.0.1:" + Ports.free()))
                .toArray(String[]::new))) {
      assertThat(node.getCertificateExpiry()).isPresent();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"secret-file", "tls.key-store", "tls.private-key"})
  void aSecretGivenAsAPathIsNotShown(String property) throws IOException {
    String certificate =
        property.endsWith("key") ? Files.createFile(folder.resolve("tls.crt")).toString() : "";
    for (String secret : List.of("hunter2", "/hunter2", "ab/hunter2=", "-----BEGIN\nhunter2")) {
      assertThat(
              catchThrowable(
                  () ->
                      TestFleet.manager(property + "=" + secret, "tls.certificate=" + certificate)))
          .hasMessageContaining(property)
          .hasMessageNotContaining("hunter2")
          .hasNoCause();
    }
  }

  private static HeldCertificate leaf(HeldCertificate signer, String host, double daysLeft) {
    long now = System.currentTimeMillis();
    return new HeldCertificate.Builder()
        .addSubjectAlternativeName(host)
        .signedBy(signer)
        .validityInterval(
            now - Duration.ofDays(2).toMillis(),
            now + (long) (daysLeft * Duration.ofDays(1).toMillis()))
        .build();
  }

  private void install(HeldCertificate leaf, String authorities) throws IOException {
    Files.writeString(folder.resolve("ca.crt"), authorities);
    Files.writeString(folder.resolve("tls.key"), leaf.privateKeyPkcs8Pem());
    Files.writeString(folder.resolve("tls.crt"), leaf.certificatePem());
  }

  private TestFleet fleet() {
    TestFleet fleet =
        TestFleet.plan(
            Ports.freeUrls(2).stream().map(url -> url.replace("http:", "https:")).toList(),
            "tls.certificate=" + folder.resolve("tls.crt"),
            "tls.private-key=" + folder.resolve("tls.key"),
            "tls.ca=" + folder.resolve("ca.crt"),
            "tls.client-auth=true",
            "refresh-interval=20ms");
    fleet.startNode(0);
    fleet.startNode(1);
    return fleet;
  }

  private void assertShared(List<Cache<String, String>> caches, String round) {
    int before = origin.loads();
    caches.forEach(
        cache ->
            keys(20)
                .forEach(
                    key -> assertThat(cache.get(round + key)).isEqualTo(valueFor(round + key))));
    assertThat(origin.loads() - before).isEqualTo(20);
  }
}
