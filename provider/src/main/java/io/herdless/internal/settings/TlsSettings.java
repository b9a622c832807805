package io.herdless.internal.settings;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The {@code herdless.tls.} properties.
 *
 * @param trustStore null for the JVM's own
 * @param clientAuth whether peers must show a certificate too
 */
public record TlsSettings(
    KeyStoreFile keyStore, @Nullable KeyStoreFile trustStore, boolean clientAuth) {
  /** A PKCS #12 or JKS file, and the property that named it. */
  public record KeyStoreFile(String property, Path path, String password) {
    @Override
    public String toString() {
      return property + "=" + path;
    }
  }
}
