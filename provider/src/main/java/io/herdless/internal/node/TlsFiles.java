package io.herdless.internal.node;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.herdless.internal.settings.TextFile;
import io.herdless.internal.settings.TlsSettings;
import io.herdless.internal.settings.TlsSettings.TlsFile;
import io.herdless.internal.transport.Tls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import javax.cache.CacheException;

/** Reads a node's key, certificates and authorities, in either form. */
final class TlsFiles {
  private static final char[] NO_PASSWORD = {};

  private TlsFiles() {}

  /** Changes whenever any of the files does. */
  static long checksum(TlsSettings files) {
    CRC32 sum = new CRC32();
    for (Path path :
        Stream.of(files.identity(), files.privateKey(), files.trust())
            .filter(Objects::nonNull)
            .flatMap(file -> Stream.of(file.path(), file.passwordFile()))
            .filter(Objects::nonNull)
            .toList()) {
      try {
        sum.update(Files.readAllBytes(path));
      } catch (IOException missing) {
        sum.update(0);
      }
    }
    return sum.getValue();
  }

  /** Throws a {@link CacheException} that names the file at fault. */
  static Tls.Material read(TlsSettings files) {
    TlsFile identity = files.identity();
    TlsFile key = files.privateKey();
    TlsFile trust = files.trust();
    KeyStore keys = key == null ? keyStore(identity, true) : pair(identity, key);
    KeyStore trusted =
        trust == null ? null : trust.isPem() ? authorities(trust) : keyStore(trust, false);
    return from(identity, () -> Tls.Material.of(keys, password(identity), trusted));
  }

  private interface Reading<T> {
    T read() throws IOException, GeneralSecurityException;
  }

  private static <T> T from(TlsFile file, Reading<T> reading) {
    try {
      return reading.read();
    } catch (IOException | GeneralSecurityException e) {
      throw new CacheException("Cannot use " + file + ": " + e.getMessage(), e);
    }
  }

  private static KeyStore pair(TlsFile certificate, TlsFile key) {
    List<Certificate> chain =
        from(certificate, () -> Pem.certificates(TextFile.read(certificate.path())));
    return from(
        key,
        () -> {
          PrivateKey secret =
              Pem.privateKey(TextFile.read(key.path()), chain.get(0).getPublicKey());
          if (!belongTogether(secret, chain.get(0).getPublicKey())) {
            throw new GeneralSecurityException(
                "it is not the key of the first certificate in " + certificate);
          }
          KeyStore store = empty();
          store.setKeyEntry("node", secret, NO_PASSWORD, chain.toArray(Certificate[]::new));
          return store;
        });
  }

  private static boolean belongTogether(PrivateKey secret, PublicKey known)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            switch (known.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> known.getAlgorithm();
            });
    signature.initSign(secret);
    byte[] signed = signature.sign();
    signature.initVerify(known);
    return signature.verify(signed);
  }

  private static KeyStore authorities(TlsFile file) {
    return from(
        file,
        () -> {
          KeyStore store = empty();
          for (Certificate authority : Pem.certificates(TextFile.read(file.path()))) {
            store.setCertificateEntry("authority " + store.size(), authority);
          }
          return store;
        });
  }

  private static KeyStore empty() throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    return store;
  }

  private static char[] password(TlsFile file) throws IOException {
    Path source = file.passwordFile();
    return (source == null ? file.password() : TextFile.read(source).lines().findFirst().orElse(""))
        .toCharArray();
  }

  private static KeyStore keyStore(TlsFile file, boolean needsKey) {
    try {
      if (new String(Files.readAllBytes(file.path()), ISO_8859_1).contains("-----BEGIN ")) {
        throw new CacheException(
            file
                + " is a PEM file; give it as "
                + (needsKey
                    ? "herdless.tls.certificate, with herdless.tls.private-key"
                    : "herdless.tls.ca"));
      }
      char[] password = password(file);
      KeyStore store =
          KeyStore.getInstance(
              file.path().toFile(), password.length == 0 && !needsKey ? null : password);
      for (String alias : Collections.list(store.aliases())) {
        if (needsKey ? store.isKeyEntry(alias) : store.getCertificate(alias) != null) {
          return store;
        }
      }
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new CacheException(
          "Cannot read "
              + file
              + " as a PKCS #12 or JKS file with "
              + file.property()
              + "-password: "
              + e.getMessage(),
          e);
    }
    throw new CacheException(
        file
            + (needsKey
                ? " holds no private key"
                : " holds no certificate, or needs " + file.property() + "-password to show it"));
  }
}
