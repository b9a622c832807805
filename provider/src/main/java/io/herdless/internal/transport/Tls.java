package io.herdless.internal.transport;

import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Collections;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import okhttp3.internal.tls.OkHostnameVerifier;
import org.jspecify.annotations.Nullable;

/**
 * A node's certificate and whom it trusts, for its client and its server alike. Each new connection
 * uses the latest.
 */
public final class Tls {
  /** What one reading of the files gave. */
  public record Material(SSLContext context, X509TrustManager trust, X509Certificate certificate) {
    /** With no trust store, the JVM's own is used. */
    public static Material of(KeyStore keyStore, char[] password, @Nullable KeyStore trustStore)
        throws GeneralSecurityException {
      KeyManagerFactory keys =
          KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
      keys.init(keyStore, password);
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(trustStore);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
      for (String alias : Collections.list(keyStore.aliases())) {
        if (keyStore.isKeyEntry(alias)
            && keyStore.getCertificate(alias) instanceof X509Certificate own) {
          return new Material(context, (X509TrustManager) trust.getTrustManagers()[0], own);
        }
      }
      throw new GeneralSecurityException("it holds no key with a certificate");
    }

    /** As a peer will judge it. */
    public boolean names(String host) {
      return OkHostnameVerifier.INSTANCE.verify(host, certificate);
    }
  }

  private final boolean clientAuth;
  private volatile Material material;

  public Tls(Material material, boolean clientAuth) {
    this.material = material;
    this.clientAuth = clientAuth;
  }

  /** Whether a request needs a trusted certificate. */
  public boolean clientAuth() {
    return clientAuth;
  }

  public Material material() {
    return material;
  }

  public void replace(Material next) {
    material = next;
  }

  public Instant expiry() {
    return material.certificate.getNotAfter().toInstant();
  }

  /** Asks for a certificate without insisting, since a health probe has none. Requests insist. */
  public SSLEngine serverEngine() {
    SSLEngine engine = material.context.createSSLEngine();
    engine.setUseClientMode(false);
    engine.setEnabledProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    engine.setWantClientAuth(clientAuth);
    return engine;
  }
}
