package io.herdless.testing;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.List;
import okhttp3.tls.HandshakeCertificates;
import okhttp3.tls.HeldCertificate;

/** A certificate authority that writes the key stores of a test's nodes. */
public final class TestAuthority {
  public static final String PASSWORD = "pa55w0rd";

  private final Path folder;
  private final HeldCertificate root =
      new HeldCertificate.Builder().certificateAuthority(0).build();

  public TestAuthority(Path folder) {
    this.folder = folder;
  }

  /** The properties of a node that has a certificate for a host, and that trusts an authority. */
  public List<String> properties(String host, TestAuthority trusted) {
    HeldCertificate leaf =
        new HeldCertificate.Builder().addSubjectAlternativeName(host).signedBy(root).build();
    try {
      KeyStore keys = emptyStore();
      keys.setKeyEntry(
          "node",
          leaf.keyPair().getPrivate(),
          PASSWORD.toCharArray(),
          new Certificate[] {leaf.certificate(), root.certificate()});
      KeyStore trust = emptyStore();
      trust.setCertificateEntry("authority", trusted.root.certificate());
      return List.of(
          "tls.key-store=" + save(keys),
          "tls.key-store-password=" + PASSWORD,
          "tls.trust-store=" + save(trust),
          "tls.trust-store-password=" + PASSWORD);
    } catch (IOException | GeneralSecurityException e) {
      throw new AssertionError(e);
    }
  }

  public HandshakeCertificates anonymousClient() {
    return new HandshakeCertificates.Builder().addTrustedCertificate(root.certificate()).build();
  }

  private static KeyStore emptyStore() throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    return store;
  }

  private Path save(KeyStore store) throws IOException, GeneralSecurityException {
    Path file = Files.createTempFile(folder, "store", ".p12");
    try (OutputStream out = Files.newOutputStream(file)) {
      store.store(out, PASSWORD.toCharArray());
    }
    return file;
  }
}
