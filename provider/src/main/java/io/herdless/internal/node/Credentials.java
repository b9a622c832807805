package io.herdless.internal.node;

import io.herdless.internal.runtime.NodeLog;
import io.herdless.internal.runtime.NodeThreads;
import io.herdless.internal.settings.NodeSettings;
import io.herdless.internal.settings.TlsSettings;
import io.herdless.internal.settings.TlsSettings.KeyStoreFile;
import io.herdless.internal.transport.Keyring;
import io.herdless.internal.transport.Tls;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Collections;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** A node's secrets and certificates, loaded from its settings. */
final class Credentials {
  final Keyring keyring;
  final @Nullable Tls tls;

  private final NodeSettings settings;

  Credentials(NodeSettings settings) {
    this.settings = settings;
    try {
      keyring = new Keyring(settings.secrets().read());
    } catch (IOException e) {
      throw new CacheException(e.getMessage(), e);
    }
    TlsSettings files = settings.tls();
    tls = files == null ? null : load(files);
  }

  /** Refuses a listener that strangers could reach and use. */
  void requireGuarded(InetSocketAddress address, String shownAs) {
    boolean guarded = !keyring.isEmpty() || (tls != null && tls.clientAuth());
    if (!guarded && !settings.insecure() && !address.getAddress().isLoopbackAddress()) {
      throw new CacheException(
          "Herdless will not listen on "
              + shownAs
              + " unguarded, since anyone who can reach it could read the caches and run their loaders."
              + " Set herdless.secret or herdless.secret-file, or use mutual TLS with herdless.tls.client-auth=true."
              + " On a network that you trust, set herdless.insecure=true.");
    }
  }

  /**
   * Reads the secrets again and again, so that a secret file can be changed under a running node.
   */
  void keepFresh(NodeThreads threads, NodeLog log) {
    if (!keyring.isEmpty()) {
      threads.workAfter(settings.refreshInterval(), () -> refresh(threads, log));
    }
  }

  private void refresh(NodeThreads threads, NodeLog log) {
    try {
      keyring.replace(settings.secrets().read());
    } catch (IOException e) {
      log.warnSparingly("secret file", "The secrets stay as they were: " + e.getMessage());
    } finally {
      keepFresh(threads, log);
    }
  }

  private static Tls load(TlsSettings files) {
    KeyStoreFile keys = files.keyStore();
    KeyStoreFile trust = files.trustStore();
    try {
      return Tls.of(
          read(keys, true),
          keys.password().toCharArray(),
          trust == null ? null : read(trust, false),
          files.clientAuth());
    } catch (GeneralSecurityException e) {
      throw new CacheException("Cannot use " + keys + ": " + e.getMessage(), e);
    }
  }

  private static KeyStore read(KeyStoreFile file, boolean needsKey) {
    try {
      KeyStore store =
          KeyStore.getInstance(
              file.path().toFile(),
              file.password().isEmpty() && !needsKey ? null : file.password().toCharArray());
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
