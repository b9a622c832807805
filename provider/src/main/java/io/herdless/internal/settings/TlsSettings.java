package io.herdless.internal.settings;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The {@code herdless.tls.} properties.
 *
 * @param identity a key store, or with {@code privateKey} a chain of certificates in PEM
 * @param trust null for the JVM's own
 * @param clientAuth whether peers must show a certificate too
 */
public record TlsSettings(
    TlsFile identity, @Nullable TlsFile privateKey, @Nullable TlsFile trust, boolean clientAuth) {
  /** A PEM, PKCS #12 or JKS file, and the property that named it. */
  public record TlsFile(
      String property, Path path, boolean isPem, String password, @Nullable Path passwordFile) {
    @Override
    public String toString() {
      return property + "=" + path;
    }
  }
}
